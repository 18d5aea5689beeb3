-- An index that named the stock itself would be rewritten by every sale. This changes only when an offer sells out.
alter table offers add column is_sold_out boolean not null generated always as (coalesce(on_hand <= reserved, false)) stored;
create index on offers (supplier_id, id) where is_sold_out;
