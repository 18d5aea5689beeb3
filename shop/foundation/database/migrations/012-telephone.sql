-- A basket that staff fill for a customer who has telephoned. It becomes an order when the customer gives a card.
create table telephone_orders (
  basket_id bigint primary key references baskets on delete cascade,
  uid uuid not null default gen_random_uuid(),
  keyed_by text not null,
  mailed_at timestamptz,
  created_at timestamptz not null default now()
);
