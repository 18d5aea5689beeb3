create table ledger_accounts (
  id bigint generated always as identity primary key,
  code text not null unique check (code ~ '^[a-z][a-z0-9_-]*$'),
  kind text not null check (kind in ('asset', 'liability', 'equity', 'income', 'expense')),
  name text not null,
  -- False for an account that follows the orders alone.
  transferable boolean not null default true,
  supplier_id bigint unique references suppliers
);
insert into ledger_accounts (code, kind, name, transferable) values
  ('gateway', 'asset', 'Gateway balance', true),
  ('bank', 'asset', 'Bank', true),
  ('tax', 'liability', 'Tax', true),
  ('capital', 'equity', 'Owner''s money', true),
  ('sales', 'income', 'Sales', false),
  ('shipping', 'income', 'Shipping', false),
  ('refunds', 'expense', 'Refunds', false),
  ('cost_of_goods', 'expense', 'Cost of goods', false),
  ('write_offs', 'expense', 'Write-offs', false),
  ('disputes', 'expense', 'Disputes', false),
  ('gateway_fees', 'expense', 'Gateway fees', true),
  ('other_costs', 'expense', 'Other costs', true);

-- A supplier's account exists before anything is posted to it, so no two postings race to open it.
create function open_supplier_account() returns trigger language plpgsql as $$
begin
  insert into ledger_accounts (code, kind, name, supplier_id) values ('supplier-' || new.id, 'liability', new.name, new.id)
  on conflict (code) do update set name = excluded.name;
  return null;
end $$;
create trigger has_account after insert or update of name on suppliers
  for each row execute function open_supplier_account();

create table ledger_entries (
  id bigint generated always as identity primary key,
  -- Names the occasion, so that posting an entry twice posts it once.
  key text not null unique,
  at timestamptz not null default clock_timestamp(),
  description text not null,
  actor text not null,
  order_id bigint references orders,
  part_id bigint references parts,
  -- How many postings it has, so that none can be added afterwards.
  size integer not null check (size >= 2)
);
create index on ledger_entries (at, id);
create index on ledger_entries (at, id) where key like 'transfer:%';
create index on ledger_entries (order_id);
create trigger append_only before update or delete or truncate on ledger_entries execute function refuse_change();

create table ledger_postings (
  id bigint generated always as identity primary key,
  entry_id bigint not null references ledger_entries,
  account text not null references ledger_accounts (code),
  -- A debit is positive and a credit negative.
  amount bigint not null check (amount <> 0),
  -- The entry's, so that one index pages an account.
  at timestamptz not null,
  unique (entry_id, account)
);
create index on ledger_postings (account, at, id) include (amount);
create trigger append_only before update or delete or truncate on ledger_postings execute function refuse_change();

create function require_balanced_entry() returns trigger language plpgsql as $$
declare
  entry bigint;
begin
  if tg_table_name = 'ledger_entries' then entry := new.id; else entry := new.entry_id; end if;
  perform from ledger_entries e,
    lateral (select count(*) as size, sum(amount) as total from ledger_postings where entry_id = e.id and at = e.at) p
  where e.id = entry and p.size = e.size and p.total = 0
    and p.size = (select count(*) from ledger_postings where entry_id = e.id);
  if not found then
    raise check_violation using message = format('ledger entry %s does not balance', entry), constraint = tg_name;
  end if;
  return null;
end $$;
create constraint trigger balanced after insert on ledger_entries
  initially deferred for each row execute function require_balanced_entry();
create constraint trigger balanced after insert on ledger_postings
  initially deferred for each row execute function require_balanced_entry();

-- What each account moved by in each month (UTC), spread over as many rows as it has had writers at once.
-- A writer takes a row that nobody holds, or adds one, so it never waits and cannot deadlock.
create table ledger_totals (
  id bigint generated always as identity primary key,
  account text not null references ledger_accounts (code),
  month timestamptz not null,
  amount bigint not null
) with (fillfactor = 50);
create index on ledger_totals (account, month);

create function add_to_ledger_totals() returns trigger language plpgsql as $$
declare
  moved record;
begin
  for moved in select account, date_trunc('month', at, 'UTC') as month, sum(amount) as amount from posted group by 1, 2 loop
    update ledger_totals set amount = amount + moved.amount where id = (
      select id from ledger_totals where account = moved.account and month = moved.month limit 1 for update skip locked);
    if not found then
      insert into ledger_totals (account, month, amount) values (moved.account, moved.month, moved.amount);
    end if;
  end loop;
  return null;
end $$;
create trigger totalled after insert on ledger_postings
  referencing new table as posted execute function add_to_ledger_totals();
