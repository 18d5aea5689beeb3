alter table shipping_methods
  add column supplier_id bigint references suppliers,
  add column free_from bigint check (free_from >= 0),
  -- Each has `upTo`, in grams, and `price`. Lightest first.
  add column bands jsonb not null default '[]',
  -- Such as US-NY. They narrow only their own countries.
  add column regions text[] not null default '{}',
  add column postcodes text[] not null default '{}';

-- Where it ships to. Null: every country.
alter table suppliers add column countries text[];

-- The method's prices at placing, applied again when units are cancelled. Null in older rows, whose charge stands.
alter table parts add column shipping_tariff jsonb;
-- Of one unit, in grams.
alter table lines add column weight integer not null default 0;

alter table refunds
  -- How much of the shipping charge it gives back because units were cancelled after that was paid.
  add column excess_shipping bigint not null default 0 check (excess_shipping >= 0),
  -- How much of the charge earlier refunds gave back in that way.
  add column shipping_skipped bigint not null default 0 check (shipping_skipped >= 0);
