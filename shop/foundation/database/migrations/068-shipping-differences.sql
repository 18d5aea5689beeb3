-- A cancelled part takes the difference when its siblings' shipping is taxed afresh, and that tax can rise.
alter table parts
  drop constraint parts_tax_check,
  drop constraint parts_check1,
  add constraint parts_shipping_tax_check check (stage = 'cancelled' or shipping_tax between 0 and tax);

-- The shipping that it gives back, by rate, as typed in shop/catalog/pricing/amounts.ts. Null if there is none, and in
-- older rows, which took from every rate in proportion.
alter table refunds add column shipping_shares jsonb;
