alter table suppliers
  add confirms_automatically boolean not null default false,
  -- Null is every day.
  add working_days text[],
  -- As `HH:MM`. Null is a mail for each order.
  add digest_times text[],
  -- Of those days and times. Once it is set it is never null again.
  add time_zone text,
  add check (time_zone is not null or (working_days is null and digest_times is null));

-- When the digest is due that tells the supplier of the present stage. The supplier's time runs from then.
alter table parts add digest_at timestamptz;

-- A message about a part that goes in its supplier's digest, in place of a mail of its own.
create table digest_entries (
  id bigint generated always as identity primary key,
  -- The key that the mail would have had.
  key text not null unique,
  supplier_id bigint not null references suppliers,
  part_id bigint not null references parts,
  subject text not null,
  send_at timestamptz not null,
  status text not null default 'waiting' check (status in ('waiting', 'listed', 'dropped')),
  mail_id bigint references mail,
  due_at timestamptz not null,
  tries integer not null default 0,
  last_error text,
  failing_since timestamptz
);
create index on digest_entries (part_id);
create index on digest_entries (mail_id);
create index on digest_entries (supplier_id, id) where status = 'waiting';
create index on digest_entries (due_at) where status = 'waiting';
