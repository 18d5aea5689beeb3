alter table orders
  -- The customer's words for whoever delivers. Suppliers see them.
  add column delivery_note text,
  -- Takes the place of `uid` in the order's link once its e-mail address has been corrected, which ends the old link.
  add column link_uid text;

alter table parts
  -- Where it was bound, if it had shipped or been cancelled when the order's address changed.
  add column former_address jsonb,
  -- When its goods, address or delivery note last changed, after its supplier had been asked.
  add column amended_at timestamptz;

-- Staff's private notes.
create table order_notes (
  id bigint generated always as identity primary key,
  order_id bigint not null references orders,
  at timestamptz not null default now(),
  author text not null,
  text text not null
);
create index on order_notes (order_id);

-- A change to a placed order. One that costs more waits for the customer.
create table amendments (
  id bigint generated always as identity primary key,
  order_id bigint not null references orders,
  position integer not null,
  -- As typed in shop/orders/amendments/request.ts, and then in words.
  request jsonb not null,
  summary jsonb not null,
  status text not null check (status in ('made', 'waiting', 'accepted', 'declined', 'withdrawn', 'lapsed', 'impossible')),
  -- What it adds to the price of the parts that are not cancelled. Only the customer can agree to more.
  difference bigint not null check (status <> 'made' or difference <= 0),
  -- The order's total once it had been made or accepted.
  order_total bigint check ((order_total is not null) = (status in ('made', 'accepted'))),
  -- While it waits: until when, and the origins of the parts that should not ship meanwhile.
  due_at timestamptz check (status <> 'waiting' or due_at is not null),
  stopped_origin_ids bigint[] not null default '{}',
  created_at timestamptz not null default now(),
  settled_at timestamptz,
  unique (order_id, position)
);
create unique index one_waiting_amendment_per_order on amendments (order_id) where status = 'waiting';
