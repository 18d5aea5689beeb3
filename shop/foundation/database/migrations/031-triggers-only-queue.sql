-- Whether a referred order earns commission is for the worker to decide, and null until it has.
alter table referred_orders
  add earns boolean default true,
  -- As it was when the order was placed.
  add associate_status text not null default 'approved';
alter table referred_orders alter earns drop default, alter associate_status drop default;

-- Such a job only has that decision to make.
alter table commission_queue add is_new_order boolean not null default false;

create or replace function attribute_order() returns trigger language plpgsql as $$
declare
  noted basket_referrals;
begin
  delete from basket_referrals where basket_id = new.basket_id returning * into noted;
  if noted.source is not null then
    insert into order_sources (order_id, source) values (new.order_id, noted.source);
  end if;
  if noted.associate_id is not null then
    insert into referred_orders (order_id, associate_id, associate_status, product_id, linked_rate, other_rate, held_for)
    select new.order_id, id, status, noted.product_id, noted.linked_rate, noted.other_rate, noted.held_for
    from associates where id = noted.associate_id;
    if found then
      insert into commission_queue (part_id, is_new_order) select min(id), true from parts where order_id = new.order_id;
    end if;
  end if;
  return null;
end $$;
drop function mailbox_of, doorstep_of;

-- Events of the audit trail that the worker has yet to turn into deliveries.
create table webhook_events (
  id bigint generated always as identity primary key,
  event_id bigint not null references events,
  order_id bigint not null,
  -- An endpoint that is added after the event does not hear of it.
  last_endpoint_id bigint not null,
  due_at timestamptz not null default now(),
  tries integer not null default 0,
  last_error text,
  failing_since timestamptz
);
create index on webhook_events (order_id, id);
create index on webhook_events (due_at, id);
create index on webhook_events (failing_since) where failing_since is not null;

create or replace function queue_webhooks() returns trigger language plpgsql as $$
declare
  last_endpoint bigint := (select max(id) from webhook_endpoints where archived_at is null);
begin
  if last_endpoint is not null then
    insert into webhook_events (event_id, order_id, last_endpoint_id)
    select new.id, order_id, last_endpoint from parts where id = new.part_id;
  end if;
  return null;
end $$;
drop trigger queue_webhooks on events;
create trigger queue_webhooks after insert on events for each row
  when (not starts_with(new.kind, 'mail_')) execute function queue_webhooks();
drop function webhook_types;
