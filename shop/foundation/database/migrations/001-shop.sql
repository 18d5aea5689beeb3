-- Every amount is a bigint of the shop currency's minor units.

create table shop (
  singleton boolean primary key default true check (singleton),
  uid text not null default left(replace(gen_random_uuid()::text, '-', ''), 12),
  secret text not null default replace(gen_random_uuid()::text || gen_random_uuid()::text, '-', ''),
  url text not null default '',
  -- Only what differs from the defaults in shop/settings/settings.ts.
  settings jsonb not null default '{}',
  -- The owner's answers to the set-up checklist.
  charges_no_tax boolean not null default false,
  is_set_up_dismissed boolean not null default false
);
insert into shop default values;

create function refuse_change() returns trigger language plpgsql as $$
begin
  raise exception '% is append-only', tg_table_name;
end $$;

create table suppliers (
  id bigint generated always as identity primary key,
  name text not null,
  email text not null,
  -- ISO 8601 durations that replace the shop's settings of the same names.
  stock_answer_within text,
  shipment_grace text,
  archived_at timestamptz,
  created_at timestamptz not null default now()
);

-- Those who sign in to the office or the extranet.
create table users (
  id bigint generated always as identity primary key,
  role text not null check (role in ('owner', 'clerk', 'supplier')),
  supplier_id bigint references suppliers,
  name text not null,
  email text not null check (email = lower(email)),
  password_hash text,
  archived_at timestamptz,
  created_at timestamptz not null default now(),
  check ((role = 'supplier') = (supplier_id is not null)),
  unique nulls not distinct (email, supplier_id)
);

create table sessions (
  token_hash bytea primary key,
  user_id bigint not null references users on delete cascade,
  expires_at timestamptz not null
);
create index on sessions (user_id);

-- One-time links that set a password. One with no user creates the first owner.
create table invitations (
  token_hash bytea primary key,
  user_id bigint references users on delete cascade,
  expires_at timestamptz not null
);

-- A token with neither a supplier nor scopes is the owner's.
create table api_tokens (
  id bigint generated always as identity primary key,
  token_hash bytea not null unique,
  name text not null,
  supplier_id bigint references suppliers,
  scopes text[] check (cardinality(scopes) > 0),
  created_by text not null,
  created_at timestamptz not null default now(),
  last_used_at timestamptz,
  check (supplier_id is null or scopes is null)
);

-- The answers given to API requests that carried an Idempotency-Key.
create table api_answers (
  caller text not null,
  key text not null,
  request_hash bytea not null,
  body text,
  created_at timestamptz not null default now(),
  primary key (caller, key)
);

create unlogged table rate_limits (
  key text primary key,
  hits integer not null,
  resets_at timestamptz not null
);
