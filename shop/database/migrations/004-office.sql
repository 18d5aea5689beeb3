-- What keeps the lists of the office and the extranet quick in a large shop.

create extension if not exists pg_trgm;

-- Text as a search compares it: in lower case, without accents.
create function folded(text) returns text language sql immutable strict parallel safe
return lower(regexp_replace(normalize($1, nfd), '[\u0300-\u036f]', '', 'g'));

alter table orders add column search_text text not null generated always as (
  folded(email || ' ' || (shipping_address ->> 'name') || ' ' || (billing_address ->> 'name'))) stored;
create index on orders using gin (search_text gin_trgm_ops);
create index on orders (placed_at, id);

create index on mail (recipient, id);
create index on mail (id) where status = 'rejected';

-- A queue starts at its oldest part, which would otherwise be sought behind all that the supplier has ever shipped.
create index on parts (supplier_id, id) where stage not in ('shipped', 'completed', 'cancelled');
