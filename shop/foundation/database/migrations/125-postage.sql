-- What a supplier charges the shop for sending goods.
alter table suppliers add column postage jsonb not null default '{"perPart": 0, "perItem": 0}';

-- A part's copy of that, or null for none. `perPart` is 0 on a part that shares the charge of another.
alter table parts add column postage_terms jsonb;
