alter table tax_rates
  add column name text not null default 'Tax',
  -- One rate of each priority applies, and they add up.
  add column priority integer not null default 1,
  add column postcodes text[] not null default '{}',
  add column cities text[] not null default '{}',
  add column from_unit_price bigint not null default 0 check (from_unit_price >= 0),
  add column created_at timestamptz not null default now(),
  -- What checkout looks a rate up by, if it names postcodes or cities. See shop/catalog/pricing/tax-places.ts.
  add column lookup_keys text[];

-- Two spellings of a region are now one place, which only the code can tell. Writers lock the table instead.
drop index tax_rates_country_lower_tax_class_idx;
create index on tax_rates (country) where archived_at is null and lookup_keys is null;
create index on tax_rates using gin (lookup_keys) with (fastupdate = off) where archived_at is null;

-- The tax by named rate, as typed in shop/catalog/pricing/amounts.ts. Null in older rows, which bore one rate each.
alter table lines add column taxes jsonb, alter column tax_rate type numeric(9, 4);
alter table parts add column shipping_shares jsonb, alter column shipping_tax_rate type numeric(9, 4);

update refunds set adjustments = to_jsonb(array(
  select item || jsonb_build_object('taxes', jsonb_build_array(jsonb_build_object(
    'name', 'Tax', 'rate', item -> 'taxRate', 'region', '', 'priority', 1, 'onShipping', false, 'tax', item -> 'tax')))
  from jsonb_array_elements(adjustments) item))
where adjustments <> '[]';
