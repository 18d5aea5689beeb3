-- Every queue's table has the columns id, due_at, tries, last_error and failing_since.
alter table outbox add tries integer not null default 0, add last_error text, add failing_since timestamptz;
create index on outbox (due_at, id);
create index on outbox (failing_since) where failing_since is not null;

alter table mail add failing_since timestamptz;

alter table webhook_deliveries rename error to last_error;
alter table webhook_deliveries add failing_since timestamptz;

alter table pictures_to_fetch rename problem to last_error;
alter table pictures_to_fetch add failing_since timestamptz;
update pictures_to_fetch set failing_since = least(due_at, now()) where status = 'failed';
create index on pictures_to_fetch (failing_since) where status = 'failed';

alter table commission_queue
  add due_at timestamptz not null default now(),
  add tries integer not null default 0,
  add last_error text,
  add failing_since timestamptz;
create index on commission_queue (due_at, id);
create index on commission_queue (failing_since) where failing_since is not null;

alter table card_visits rename ask_at to due_at;
alter table card_visits add tries integer not null default 0, add last_error text, add failing_since timestamptz;
create index on card_visits (failing_since) where status = 'open' and failing_since is not null;
