create table sandbox.account (
  only_one boolean primary key default true check (only_one),
  secret_key text not null,
  webhook_secret text not null,
  hold_lifetime_ms integer
);

insert into sandbox.account (secret_key, webhook_secret)
values ('sk_test_' || replace(gen_random_uuid()::text, '-', ''), 'whsec_' || replace(gen_random_uuid()::text, '-', ''));

-- Customers, cards, sessions, intents, charges, refunds and disputes, each as the API shows it.
create table sandbox.objects (
  id text collate "C" primary key,
  position bigint generated always as identity,
  kind text not null,
  -- What lists are filtered by: an intent's customer, or a refund's or dispute's intent.
  parent text collate "C",
  body json not null,
  -- When something next happens to it by itself.
  due_at timestamptz
);
create index on sandbox.objects (position) where kind = 'payment_intent';
create index on sandbox.objects (parent, position) where parent is not null;
create index on sandbox.objects (due_at) where due_at is not null;

-- The answers stored under idempotency keys.
create table sandbox.answers (
  key text collate "C" primary key,
  fingerprint text not null,
  status smallint not null,
  body text not null,
  created_at timestamptz not null default now()
);

-- Events still to be delivered.
create table sandbox.events (
  position bigint generated always as identity primary key,
  body text not null,
  -- Null while it is held back.
  due_at timestamptz,
  was_held boolean not null,
  attempts integer not null default 0,
  created_at timestamptz not null default now()
);
create index on sandbox.events (due_at);

create table sandbox.faults (
  id integer generated always as identity primary key,
  -- An operation, 'any' or 'webhook'.
  target text not null,
  fault json not null,
  draws integer not null default 0,
  strikes integer not null default 0
);
