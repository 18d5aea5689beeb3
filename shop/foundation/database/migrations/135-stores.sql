-- A channel that Waybill talks to. The row outlasts its connection, so that connecting again repeats no order or write.
create table stores (
  id bigint primary key references channels,
  connection_id bigint unique references connections on delete set null,
  kind text not null,
  address text not null unique,
  may_be_private boolean not null,
  -- Names the store in the address of its webhooks.
  uid uuid not null unique default gen_random_uuid(),
  -- Orders that were placed before this are not taken.
  orders_from timestamptz not null,
  sends_stock boolean not null,
  refunds_automatically boolean not null,
  -- The store has asked for no calls until then.
  throttled_until timestamptz,
  -- Where its webhooks were last seen to point.
  webhook_url text,
  webhooks_due_at timestamptz not null default now(),
  -- The latest change that polling has listed, by the store's clock.
  polled_to timestamptz not null,
  -- Of a poll that has pages to go.
  poll_since timestamptz,
  poll_cursor text,
  poll_due_at timestamptz not null default now(),
  long_poll_due_at timestamptz not null default now() + interval '1 hour',
  stock_cursor text,
  stock_due_at timestamptz not null default now()
);

-- What is known of each order that has been read, taken or not.
create table store_orders (
  store_id bigint not null references stores,
  reference text not null,
  order_id bigint unique references orders,
  -- When it last changed, by the store's clock, and when that change was first read, by ours.
  changed_at timestamptz not null,
  noticed_at timestamptz not null default now(),
  -- A store's times are whole seconds, so a second change can hide behind the first until the order is read again.
  is_read_again boolean not null default false,
  -- The SKUs and quantities of an order that is not paid yet, for which stock is kept back.
  awaited jsonb,
  -- When to read it though nothing has been heard of it.
  revisit_at timestamptz,
  primary key (store_id, reference)
);
create index on store_orders (store_id, revisit_at) where revisit_at is not null;
create index on store_orders (noticed_at) where order_id is null;

-- A queue. Each job is to read one order, and to tell the store whatever it has yet to hear of it.
create table store_jobs (
  id bigint generated always as identity primary key,
  store_id bigint not null references stores,
  reference text not null,
  -- When polling said that it had changed, which can be later than the order's own time.
  changed_at timestamptz,
  due_at timestamptz not null default now(),
  tries integer not null default 0,
  last_error text,
  failing_since timestamptz
);
create index on store_jobs (store_id, reference, id);
create index on store_jobs (store_id, due_at, id);
create index on store_jobs (failing_since) where failing_since is not null;

-- Each shipment, refund and completion that a store is to be told of, from before the first call.
create table store_writes (
  id bigint generated always as identity primary key,
  order_id bigint not null references orders,
  kind text not null check (kind in ('shipment', 'refund', 'completion')),
  part_id bigint unique references parts check ((part_id is not null) = (kind = 'shipment')),
  key text not null unique,
  lines jsonb not null default '[]',
  -- A shipment's parcels, until the store has them, and how many corrections they include.
  parcels jsonb,
  revision integer not null default 0,
  -- One that the owner dealt with is `left`, and one that is no longer needed is `withdrawn`.
  status text not null default 'waiting' check (status in ('waiting', 'done', 'refused', 'left', 'withdrawn')),
  -- The store's id of what was made.
  made_id text,
  tries integer not null default 0,
  -- When the last call began, unless it is known to have done nothing.
  tried_at timestamptz,
  refusal text,
  refused_at timestamptz
);
create index on store_writes (order_id);
create index on store_writes (refused_at) where status = 'refused';

create table store_catalog_reads (
  store_id bigint primary key references stores,
  user_id bigint not null references users on delete cascade,
  cursor text,
  due_at timestamptz not null default now(),
  error text,
  -- Set once the last page is read.
  import_id bigint references imports on delete cascade
);

create table store_catalog_pages (
  id bigint generated always as identity primary key,
  store_id bigint not null references store_catalog_reads on delete cascade,
  products integer not null,
  -- JSON, kept as text because a store's descriptions may hold what jsonb refuses.
  rows text not null
);

-- It runs at the commit and waits for no lock, so it cannot deadlock with what is being decided. If the schedule's row
-- is in use, a run is being asked for or started already.
create function queue_store_order() returns trigger language plpgsql as $$
declare
  subject bigint;
  store bigint;
begin
  if tg_table_name = 'events' then
    select order_id into subject from parts where id = new.part_id;
  else
    subject := new.order_id;
  end if;
  insert into store_jobs (store_id, reference) select store_id, reference from store_orders where order_id = subject
  returning store_id into store;
  if found then
    update connection_schedules set runs_asked = runs_asked + 1
    where connection_id = (
      select c.connection_id from connection_schedules c join stores s using (connection_id) where s.id = store
      for no key update of c skip locked);
  end if;
  return null;
end $$;

create constraint trigger queue_store_order after insert on events initially deferred
  for each row when (new.kind in ('shipped', 'tracking_corrected')) execute function queue_store_order();
create constraint trigger queue_store_order after update of unsupplied on paid_orders initially deferred
  for each row when (new.unsupplied <> old.unsupplied) execute function queue_store_order();
