-- The last report of `waybill doctor`, which the office shows.
create table doctor_report (
  singleton boolean primary key default true check (singleton),
  ran_at timestamptz not null default now(),
  ran_by text not null,
  results jsonb not null
);

-- Card pages that the doctor has expired, while it waits for the gateway's webhook about each.
create table doctor_card_pages (
  gateway_id text primary key,
  has_webhook boolean not null default false,
  created_at timestamptz not null default now()
);
