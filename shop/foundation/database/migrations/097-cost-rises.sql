-- Costs that have risen, by whatever way, and that the worker has yet to compare with their prices.
create table cost_rises (
  id bigint generated always as identity primary key,
  offer_id bigint not null references offers on delete cascade,
  supplier_id bigint not null,
  old_cost bigint not null,
  due_at timestamptz not null default now(),
  tries integer not null default 0,
  last_error text,
  failing_since timestamptz
);
create index on cost_rises (due_at, id);
create index on cost_rises (failing_since) where failing_since is not null;

create function queue_cost_rise() returns trigger language plpgsql as $$
begin
  insert into cost_rises (offer_id, supplier_id, old_cost) values (new.id, new.supplier_id, old.cost);
  return null;
end $$;
create trigger queue_cost_rise after update of cost on offers for each row
  when (new.cost > old.cost) execute function queue_cost_rise();

-- Offers whose cost rose above their price, and that staff have not dismissed.
create table loss_making_offers (
  offer_id bigint primary key references offers on delete cascade,
  old_cost bigint not null,
  -- The rate of the tax that the price includes, in millionths.
  included_tax integer not null,
  since timestamptz not null default now()
);
create index on loss_making_offers (since, offer_id);
