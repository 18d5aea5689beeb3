create table webhook_endpoints (
  id bigint generated always as identity primary key,
  -- Null for the shop's own, which hears of every order and part.
  supplier_id bigint references suppliers,
  url text not null,
  -- True while the address is one that the owner set.
  may_be_private boolean not null,
  -- They are listed in shop/webhooks/types.ts.
  types text[] not null,
  secret text not null,
  old_secret text,
  secret_replaced_at timestamptz,
  -- Until when a worker has it. An endpoint is sent one delivery at a time.
  leased_until timestamptz,
  -- The first of the tries that have failed since one last succeeded.
  failing_since timestamptz,
  last_error text,
  archived_at timestamptz
);
create index on webhook_endpoints (supplier_id);

-- Neither the payload nor the body of the answer is kept, so there is nothing personal here to erase.
create table webhook_deliveries (
  id bigint generated always as identity primary key,
  -- Random, because ids can come round again after a restore while the receiver still remembers them.
  message_id text not null default 'msg_' || replace(gen_random_uuid()::text, '-', ''),
  endpoint_id bigint not null references webhook_endpoints,
  event_id bigint not null references events,
  type text not null,
  status text not null default 'waiting' check (status in ('waiting', 'delivered', 'failed')),
  tries integer not null default 0,
  due_at timestamptz not null default now(),
  tried_at timestamptz,
  answer_status integer,
  error text
);
create index on webhook_deliveries (endpoint_id, id);
create index on webhook_deliveries (endpoint_id, due_at, id) where status = 'waiting';
create index on webhook_deliveries (tried_at) where status <> 'waiting';

create function webhook_types(event events) returns text[] language sql stable
return case
  -- Each part of an order records its placing, and the first speaks for them all.
  when event.kind = 'placed' then
    array(select 'order.placed'::text from parts where id = event.part_id and position = 1)
  -- The supplier is told to wait only if its last word was to ship.
  when event.kind = 'payment_needed' then array['part.payment_needed'] || array(
    select 'part.told_to_wait'::text where 'cleared_to_ship' = (
      select kind from events where part_id = event.part_id and id < event.id
        and kind in ('cleared_to_ship', 'payment_needed', 'backordered', 'shipped')
      order by id desc limit 1))
  else array['part.' || case
    when event.kind = 'stock_asked' then 'stock_requested'
    when event.kind = 'split_off' then 'split'
    when event.kind = 'dispute_opened' then 'disputed'
    when event.kind in ('refused', 'unanswered') then 'cancelled'
    when starts_with(event.kind, 'refund_') then 'refunded'
    else event.kind end]
end;

create function queue_webhooks() returns trigger language plpgsql as $$
begin
  if not exists (select from webhook_endpoints where archived_at is null) then return null; end if;
  insert into webhook_deliveries (endpoint_id, event_id, type)
  select w.id, new.id, type
  from unnest(webhook_types(new)) type join webhook_endpoints w on type = any(w.types)
  where w.archived_at is null and (w.supplier_id is null or (
    w.supplier_id = (select supplier_id from parts where id = new.part_id)
    -- That its lines went to another supplier is not for it to know. It hears that the part is cancelled.
    and not new.detail @> '{"rerouted": true}'
    -- Nor does it hear of the end of a part that it was never asked about.
    and (type <> 'part.cancelled' or exists (
      select from events where part_id = new.part_id and kind in ('stock_asked', 'confirmed', 'backordered')))));
  return null;
end $$;

create trigger queue_webhooks after insert on events for each row
  when (new.kind in (
    'placed', 'stock_asked', 'confirmed', 'backordered', 'payment_needed', 'cleared_to_ship', 'cancellation_requested',
    'shipped', 'completed', 'cancelled', 'refused', 'unanswered', 'split_off', 'return_requested',
    'refund_succeeded', 'refund_paid_from_bank', 'refund_paid_by_dispute', 'dispute_opened'))
  execute function queue_webhooks();
