create table payment_runs (
  id bigint generated always as identity primary key,
  -- Names the occasion, so that a form sent twice makes one run.
  once text not null unique,
  at timestamptz not null default now(),
  actor text not null,
  reference text not null
);

create table supplier_payments (
  run_id bigint not null references payment_runs,
  supplier_id bigint not null references suppliers,
  entry_id bigint not null unique references ledger_entries,
  amount bigint not null check (amount > 0),
  still_owed bigint not null,
  primary key (run_id, supplier_id)
);
create index on supplier_payments (supplier_id, entry_id);
