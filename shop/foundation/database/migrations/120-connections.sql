-- A link to another system: a supplier's or a store. Its own settings are in a table of its kind.
create table connections (
  id bigint generated always as identity primary key,
  kind text not null,
  -- Null for one that belongs to no supplier.
  supplier_id bigint references suppliers,
  name text not null,
  office_path text not null,
  -- Encrypted with a key that is not in the database.
  credentials text,
  is_paused boolean not null default false,
  unique (supplier_id, kind)
);

-- Each topic has its own, so that orders coming in do not hide that stock is not going out.
create table connection_health (
  connection_id bigint not null references connections on delete cascade,
  topic text not null,
  succeeded_at timestamptz,
  failing_since timestamptz,
  last_error text,
  primary key (connection_id, topic)
);
create index on connection_health (failing_since) where failing_since is not null;

-- It names orders and parts by number only, so there is nothing personal here to erase.
create table connection_exchanges (
  id bigint generated always as identity primary key,
  connection_id bigint not null references connections on delete cascade,
  topic text not null,
  outcome text not null check (outcome in ('done', 'warning', 'failed')),
  summary text not null,
  details text[] not null,
  times integer not null default 1,
  first_at timestamptz not null default now(),
  last_at timestamptz not null default now()
);
create index on connection_exchanges (connection_id, id);
create index on connection_exchanges (connection_id, topic, id);

-- Workers keep one Temporal schedule for each row.
create table connection_schedules (
  connection_id bigint not null references connections on delete cascade,
  workflow_type text not null,
  every_ms bigint not null check (every_ms > 0),
  -- How often somebody has asked for a run since a worker last started one.
  runs_asked integer not null default 0,
  primary key (connection_id, workflow_type)
);
