-- A part as its supplier's ShipStation knows it. See shop/exchange/shipstation/export.ts.
create table shipstation_orders (
  part_id bigint primary key references parts,
  supplier_id bigint not null references suppliers,
  -- Decides which requests return it.
  modified_at timestamptz not null,
  -- Of the order as it was last returned. Null until it has been.
  sent_hash text,
  sent_amended_at timestamptz,
  -- It has been returned as shipped or cancelled, and so cannot change again.
  is_final boolean not null default false
);
create index on shipstation_orders (supplier_id, modified_at);
create index on shipstation_orders (supplier_id) where not is_final;

create table shipstation_notices (
  id bigint generated always as identity primary key,
  -- The part that it names.
  part_id bigint not null references parts,
  -- Of its tracking number and items, by which a repeat is known.
  hash text not null,
  status text not null check (status in ('waiting', 'recorded', 'refused')),
  -- Kept only while it waits for its goods to be cleared to ship.
  notice jsonb check ((notice is not null) = (status = 'waiting')),
  -- The part that was split off with what it left out.
  rest_id bigint references parts,
  -- When the part was amended, if the label was refused because it did not know of that.
  outdated_by timestamptz,
  created_at timestamptz not null default now(),
  due_at timestamptz not null default now(),
  tries integer not null default 0,
  last_error text,
  failing_since timestamptz,
  unique (part_id, hash)
);
create index on shipstation_notices (rest_id) where rest_id is not null;
create index on shipstation_notices (due_at) where status = 'waiting';
