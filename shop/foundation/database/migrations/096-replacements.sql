-- A replacement is a part that the customer does not pay for. This is the part in which they paid for the goods.
alter table parts add replaces_id bigint references parts;
create index on parts (replaces_id) where replaces_id is not null;
create index on parts (stage_since) where replaces_id is not null and stage = 'cancelled';

-- The shipped line that this one is sent in place of, which may be of an earlier replacement.
alter table lines add replaces_line_id bigint references lines;
create index on lines (replaces_line_id) where replaces_line_id is not null;
