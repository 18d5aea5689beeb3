-- The parts that a supplier chose from a queue, as they were shown, with any tracking numbers typed so far.
create table part_batches (
  id bigint generated always as identity primary key,
  supplier_id bigint not null references suppliers,
  parts jsonb not null,
  draft jsonb not null default '{}',
  created_at timestamptz not null default now()
);

-- What a tracking file or page would ship, waiting for the supplier's word, and then what came of it.
create table shipment_previews (
  id bigint generated always as identity primary key,
  supplier_id bigint not null references suppliers,
  source jsonb not null,
  plan jsonb not null,
  outcome jsonb,
  created_at timestamptz not null default now()
);

create index on part_batches (supplier_id, id);
create index on shipment_previews (supplier_id, id);
