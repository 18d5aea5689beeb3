-- Takes the place of the status that the order's parts would give it, where they do not tell the whole story.
alter table paid_orders add status text check (status in ('waiting', 'left_alone', 'refunded'));

-- What has happened to a paid order as a whole, which may have no part to keep a trail. It holds no personal details.
create table paid_order_events (
  id bigint generated always as identity primary key,
  order_id bigint not null references orders,
  at timestamptz not null default clock_timestamp(),
  actor text not null,
  text text not null
);
create index on paid_order_events (order_id, id);

create index on variants (lower(sku));
