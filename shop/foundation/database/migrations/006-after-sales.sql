-- Goods that a customer wants to send back.
create table returns (
  id bigint generated always as identity primary key,
  part_id bigint not null references parts,
  position integer not null,
  stage text not null default 'requested' check (stage in (
    'requested', 'approved', 'received', 'refunded', 'declined', 'withdrawn', 'lapsed', 'closed')),
  stage_since timestamptz not null default now(),
  reason text not null,
  -- Where the customer is to send the goods.
  send_to text,
  to_supplier boolean not null default false,
  -- Why it was declined, or closed without a refund.
  answer text,
  -- When the present wait runs out. Null once its consequence has followed.
  due_at timestamptz,
  created_at timestamptz not null default now(),
  finished_at timestamptz,
  unique (part_id, position)
);
create index on returns (stage, id);
create index on returns (id) where finished_at is null;
create index on returns (stage_since) where stage in ('requested', 'received');

create table return_lines (
  return_id bigint not null references returns,
  line_id bigint not null references lines,
  quantity integer not null check (quantity > 0),
  primary key (return_id, line_id)
);

-- Money that the shop has decided to give back. It is owed from then on, whatever the gateway does.
create table refunds (
  id bigint generated always as identity primary key,
  part_id bigint not null references parts,
  position integer not null,
  return_id bigint unique references returns,
  stage text not null default 'requested'
    check (stage in ('requested', 'pending', 'succeeded', 'failed', 'paid_from_bank', 'paid_by_dispute')),
  stage_since timestamptz not null default now(),
  amount bigint not null check (amount > 0),
  with_shipping boolean not null,
  -- What the supplier takes off the cost of these goods.
  supplier_credit bigint not null check (supplier_credit >= 0),
  -- Each attempt is one refund at the gateway. A key is spent when the gateway stores an error under it and makes nothing.
  attempt integer not null default 1,
  spent_keys integer not null default 0,
  gateway_id text unique,
  failure text,
  -- When to look at the gateway next, in case a webhook is lost; or, after a failure, to remind the owner.
  due_at timestamptz,
  created_at timestamptz not null default now(),
  finished_at timestamptz,
  unique (part_id, position)
);
create unique index shipping_is_refunded_once on refunds (part_id) where with_shipping;
create index on refunds (id) where finished_at is null;
create index on refunds (stage_since) where stage in ('requested', 'pending', 'failed');

create table refund_lines (
  refund_id bigint not null references refunds,
  line_id bigint not null references lines,
  -- How many of the line's units earlier refunds took. Units differ by a penny, so this fixes what these are worth.
  skipped integer not null check (skipped >= 0),
  quantity integer not null check (quantity > 0),
  primary key (refund_id, line_id)
);

insert into ledger_accounts (code, kind, name, transferable) values ('refunds_owed', 'liability', 'Refunds owed', false);

-- A charge that the customer has contested with their bank.
create table disputes (
  id bigint generated always as identity primary key,
  part_id bigint not null references parts,
  gateway_id text not null unique,
  status text not null check (status in ('open', 'won', 'lost')),
  amount bigint not null check (amount > 0),
  reason text not null,
  opened_at timestamptz not null default now(),
  -- When somebody said that they had answered it at the gateway.
  answered_at timestamptz
);
create index on disputes (part_id);
create index on disputes (opened_at) where status = 'open';

-- A sequence would skip a number on rollback. These rows are locked until the invoice commits.
create table invoice_numbers (
  kind text primary key,
  last bigint not null default 0
);
insert into invoice_numbers (kind) values ('invoice'), ('credit_note');

-- Invoices and credit notes. `content` is typed in shop/invoices/content.ts, and is all that is ever printed.
create table invoices (
  id bigint generated always as identity primary key,
  kind text not null references invoice_numbers,
  number text not null unique,
  part_id bigint not null references parts,
  refund_id bigint unique references refunds,
  total bigint not null check (total > 0),
  content jsonb not null,
  issued_at timestamptz not null default clock_timestamp(),
  check ((kind = 'credit_note') = (refund_id is not null))
);
create index on invoices (part_id);
create index on invoices (kind, id);
create unique index one_invoice_per_part on invoices (part_id) where kind = 'invoice';
create trigger append_only before update or delete or truncate on invoices execute function refuse_change();
