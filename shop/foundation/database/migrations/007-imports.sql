-- A file that somebody has uploaded, from its preview until a day later. Any web process may take its next step.
create table imports (
  id bigint generated always as identity primary key,
  user_id bigint not null references users on delete cascade,
  -- A supplier's stock, or with no supplier the catalog.
  supplier_id bigint references suppliers,
  file_name text not null,
  options jsonb not null,
  state text not null default 'checking' check (state in ('checking', 'checked', 'importing', 'imported')),
  report jsonb,
  created_at timestamptz not null default now()
);

-- Its bytes, a megabyte a row, until it is imported or discarded.
create table import_chunks (
  import_id bigint not null references imports on delete cascade,
  position integer not null,
  bytes bytea not null,
  primary key (import_id, position)
);
