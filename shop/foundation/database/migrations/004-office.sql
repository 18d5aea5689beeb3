-- What keeps the lists of the office and the extranet quick in a large shop.

create extension if not exists pg_trgm;

-- Text as a search compares it: in lower case, without accents.
create function folded(text) returns text language sql immutable parallel safe
return case when octet_length($1) = length($1) then lower($1 collate "C") collate "default"
  else lower(regexp_replace(normalize($1, nfd), '[\u0300-\u036f]', '', 'g')) end;

alter table orders add column search_text text not null generated always as (
  folded(email || ' ' || (shipping_address ->> 'name') || ' ' || (billing_address ->> 'name'))) stored;
create index on orders using gin (search_text gin_trgm_ops);
create index on orders (placed_at, id);

create index on mail (recipient, id);
create index on mail (status, id) where status in ('kept', 'rejected');

-- A queue starts at its oldest part, which would otherwise be sought behind all that the supplier has ever shipped.
create index on parts (supplier_id, id) where stage not in ('shipped', 'completed', 'cancelled');

-- The attention list, which every page of the office counts. Its queries are in shop/attention.
create index parts_needing_a_person on parts (id)
  where stage = 'payment_needed' or (stage = 'shipped' and deadline_at is not null)
    or (stage in ('authorising', 'awaiting_shipment') and coalesce(escalated_at, cancel_requested_at) is not null);
create index on parts (stage_since) where finished_at is null and deadline_at is null;
create index on parts (due_at) where due_at is not null;
create index on payments (renew_at) where status = 'held';
create index on mail (id)
  where last_error is not null and not is_bulk and (dismissed_at is null or dismissed_at < settled_at);

-- The requests to cancel that head each of a supplier's queues.
create index on parts (supplier_id, id)
  where cancel_requested_at is not null and stage not in ('shipped', 'completed', 'cancelled');
