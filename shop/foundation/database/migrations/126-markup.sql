-- How prices follow cost. A rule with neither a supplier nor a department is the whole shop's.
create table markup_rules (
  id bigint generated always as identity primary key,
  supplier_id bigint references suppliers,
  department_id bigint references departments,
  percent numeric(6, 2) not null check (percent >= 0),
  plus bigint not null check (plus >= 0),
  counts_postage boolean not null,
  minimum_profit bigint not null check (minimum_profit >= 0),
  minimum_price bigint not null check (minimum_price >= 0),
  ending bigint check (ending >= 0),
  only_raises boolean not null
);
create unique index on markup_rules (coalesce(supplier_id, 0), coalesce(department_id, 0));

alter table products add column keeps_prices boolean not null default false;

-- Every price that a rule has changed.
create table price_changes (
  id bigint generated always as identity primary key,
  variant_id bigint not null references variants on delete cascade,
  at timestamptz not null default now(),
  actor text not null,
  old_price bigint not null,
  new_price bigint not null,
  cost bigint not null,
  -- Whether that cost includes the supplier's postage.
  counts_postage boolean not null
);
create index on price_changes (at);
create index on price_changes (variant_id);

-- Variants whose cost or rule may have changed, by whatever way, and whose price the worker has yet to work out.
create table price_checks (
  id bigint generated always as identity primary key,
  variant_id bigint not null,
  due_at timestamptz not null default now(),
  tries integer not null default 0,
  last_error text,
  failing_since timestamptz
);
create index on price_checks (due_at, id);
create index on price_checks (failing_since) where failing_since is not null;

-- A shop with no rules queues nothing. Saving a rule takes this lock alone, so a change that the rule cannot yet see
-- is either waited for or, failing to get the lock, queued.
create function may_follow_cost() returns boolean language plpgsql as $$
begin
  if not pg_try_advisory_xact_lock_shared(hashtext('waybill markup rules')) then return true; end if;
  return exists (select from markup_rules);
end $$;

create function queue_price_checks() returns trigger language plpgsql as $$
begin
  if not may_follow_cost() then return null; end if;
  if tg_op = 'INSERT' then
    insert into price_checks (variant_id) select distinct variant_id from new_offers;
  elsif tg_table_name = 'offers' then
    insert into price_checks (variant_id) values (new.variant_id);
  elsif tg_table_name = 'variants' then
    insert into price_checks (variant_id) values (new.id);
  elsif tg_table_name = 'products' then
    insert into price_checks (variant_id) select id from variants where product_id = new.id;
  elsif tg_table_name = 'suppliers' then
    insert into price_checks (variant_id) select variant_id from offers where supplier_id = new.id;
  else
    with recursive inside (id) as (select new.id union select d.id from inside join departments d on d.parent_id = inside.id)
    insert into price_checks (variant_id)
    select v.id from inside join products p on p.department_id = inside.id join variants v on v.product_id = p.id;
  end if;
  return null;
end $$;

create trigger queue_price_checks_on_insert after insert on offers
  referencing new table new_offers execute function queue_price_checks();
create trigger queue_price_checks after update of cost, preference, archived_at on offers for each row
  when ((old.cost, old.preference, old.archived_at) is distinct from (new.cost, new.preference, new.archived_at))
  execute function queue_price_checks();
create trigger queue_price_checks after update of archived_at on variants for each row
  when (old.archived_at is not null and new.archived_at is null) execute function queue_price_checks();
create trigger queue_price_checks after update of department_id, tax_class, keeps_prices, status on products for each row
  when ((old.department_id, old.tax_class, old.keeps_prices, old.status = 'archived')
    is distinct from (new.department_id, new.tax_class, new.keeps_prices, new.status = 'archived'))
  execute function queue_price_checks();
create trigger queue_price_checks after update of postage, archived_at on suppliers for each row
  when ((old.postage, old.archived_at) is distinct from (new.postage, new.archived_at)) execute function queue_price_checks();
create trigger queue_price_checks after update of parent_id on departments for each row
  when (old.parent_id is distinct from new.parent_id) execute function queue_price_checks();
