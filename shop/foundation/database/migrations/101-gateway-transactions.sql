-- How far the gateway's balance transactions have been read.
create table gateway_reading (
  only_one boolean primary key default true check (only_one),
  -- The start of the day that the owner chose. Null reads from the first order.
  read_from timestamptz,
  -- Set for a shop that has typed in fees or payouts. Nothing is read until it chooses a day.
  needs_day_since timestamptz,
  -- When the last complete pass through the gateway's list began.
  read_at timestamptz,
  -- The pass that is under way, and its place in the list.
  pass_began_at timestamptz,
  next_page text,
  -- Grows with each page and each choice of day, so that a reader can tell that it has been overtaken.
  revision bigint not null default 0,
  failure text,
  failing_since timestamptz
);
insert into gateway_reading (needs_day_since) values ((
  select now() from ledger_entries e join ledger_postings p on p.entry_id = e.id
  where e.key like 'transfer:%' and p.account = 'gateway' limit 1));

create table gateway_transactions (
  id bigint generated always as identity primary key,
  gateway_id text not null unique,
  at timestamptz not null,
  kind text not null
    check (kind in ('charge', 'refund', 'dispute', 'fee', 'payout', 'payout_failure', 'bank', 'reserve', 'other')),
  type text not null,
  -- As the gateway gave them, in its currency.
  currency text not null,
  amount bigint not null,
  fee bigint not null,
  source_id text,
  charge_id text,
  -- Set if the order's own entries book the amount.
  order_id bigint references orders,
  -- Otherwise the account on the other side of it, once there is one.
  account text references ledger_accounts (code),
  -- What it has added to the gateway account, in the shop's currency.
  booked bigint not null,
  -- What the owner has yet to do about it.
  needs text check (needs in ('account', 'amount', 'acknowledgement'))
);
create index on gateway_transactions (at, id);
create index on gateway_transactions (charge_id) where charge_id is not null;
create index on gateway_transactions (charge_id) where charge_id is not null and order_id is null;
create index on gateway_transactions (currency);
create index on gateway_transactions (needs, at) where needs is not null;
