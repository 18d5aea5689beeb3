-- What keeps the office's lists quick in a large shop.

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
