create table coupons (
  id bigint generated always as identity primary key,
  code text not null check (code = upper(code)),
  amount_off bigint check (amount_off > 0),
  percent_off numeric(7, 4) check (percent_off > 0 and percent_off <= 100),
  min_spend bigint not null default 0,
  -- The shop's own days, and both count.
  starts_on date,
  ends_on date check (ends_on >= starts_on),
  max_uses integer,
  -- Orders, and customers who are on the card page with it.
  uses integer not null default 0 check (uses >= 0),
  archived_at timestamptz,
  check (num_nonnulls(amount_off, percent_off) = 1)
);
create unique index on coupons (code) where archived_at is null;

create table baskets (
  id bigint generated always as identity primary key,
  token_hash bytea not null unique,
  -- The account whose basket it is. Nobody is told the token of such a basket.
  customer_id bigint,
  -- The e-mail and addresses last typed at checkout, and the shipping method chosen for each supplier.
  details jsonb,
  shipping jsonb not null default '[]',
  coupon_id bigint references coupons,
  -- Marks the last form that added something, so that a double click adds once.
  last_form text,
  expires_at timestamptz not null
);

create table basket_lines (
  basket_id bigint not null references baskets on delete cascade,
  variant_id bigint not null references variants,
  quantity integer not null check (quantity > 0),
  added_at timestamptz not null default clock_timestamp(),
  primary key (basket_id, variant_id)
);

-- A card saved at the gateway. Its number never reaches this database.
create table cards (
  id bigint generated always as identity primary key,
  gateway_id text not null unique,
  gateway_customer_id text not null,
  brand text not null,
  last4 text not null,
  -- Whose it is; null for a card that the owner brought through the API.
  email text,
  -- The account to which it is offered at checkout.
  customer_id bigint
);

create table orders (
  id bigint generated always as identity primary key,
  number text not null unique generated always as ((id + 1000)::text) stored,
  -- Random, because ids can come round again after a restore while the gateway still remembers them.
  uid text not null default left(replace(gen_random_uuid()::text, '-', ''), 12),
  email text not null,
  shipping_address jsonb not null,
  billing_address jsonb not null,
  currency text not null,
  prices_include_tax boolean not null,
  coupon_code text,
  -- What the customer accepted: the most that they ever pay.
  total bigint not null check (total >= 0),
  placed_at timestamptz not null default now()
);
create index on orders (email);

create table parts (
  id bigint generated always as identity primary key,
  order_id bigint not null references orders,
  position integer not null,
  -- The part that this one was split from at first hand or more. Pieces of one origin share one shipping charge.
  origin_id bigint references parts,
  supplier_id bigint not null references suppliers,
  card_id bigint references cards,
  stage text not null default 'placed' check (stage in (
    'placed', 'awaiting_stock', 'backordered', 'authorising', 'payment_needed',
    'awaiting_shipment', 'shipped', 'completed', 'cancelled')),
  stage_since timestamptz not null default now(),
  shipping_method text not null,
  subtotal bigint not null check (subtotal >= 0),
  discount bigint not null check (discount between 0 and subtotal),
  shipping bigint not null check (shipping >= 0),
  -- All the tax, of which shipping_tax is the share on shipping.
  tax bigint not null check (tax >= 0),
  shipping_tax bigint not null check (shipping_tax between 0 and tax),
  shipping_tax_rate numeric(7, 4) not null,
  total bigint not null check (total >= 0),
  lead_days integer not null,
  -- Why the card was last declined. While this is set, the card is not tried again.
  decline_code text,
  -- The present wait: when it ends, when its next reminder or its end falls due, and when the owner was told of its end.
  deadline_at timestamptz,
  due_at timestamptz,
  escalated_at timestamptz,
  -- A back order: the day that the supplier promised, and when the customer agreed to wait.
  expected_on date,
  wait_accepted_at timestamptz,
  -- When the supplier was first told to ship. From then on the parcel may have left.
  cleared_at timestamptz,
  cancel_requested_at timestamptz,
  -- A custom step, by its name, is keeping the part for the owner.
  paused_at timestamptz,
  paused_by text check ((paused_by is null) = (paused_at is null)),
  cancel_cause text check (cancel_cause in ('refused', 'unanswered', 'unpaid', 'customer', 'staff', 'step')),
  cancel_reason text,
  carrier text,
  tracking_number text,
  shipped_at timestamptz,
  -- Set by the workflow's last step. Until then the part needs a running workflow.
  finished_at timestamptz,
  unique (order_id, position)
);
create index on parts (supplier_id, stage, id);
create index on parts (supplier_id, id);
create index on parts (stage, id);
create index on parts (id) where finished_at is null;

create table lines (
  id bigint generated always as identity primary key,
  part_id bigint not null references parts,
  variant_id bigint not null references variants,
  offer_id bigint not null references offers,
  name text not null,
  sku text,
  supplier_code text,
  quantity integer not null check (quantity > 0),
  unit_price bigint not null check (unit_price >= 0),
  unit_cost bigint not null check (unit_cost >= 0),
  discount bigint not null check (discount between 0 and unit_price * quantity),
  tax bigint not null check (tax >= 0),
  tax_rate numeric(7, 4) not null,
  -- The suppliers who had this line before and did not supply it. It is never routed back to them.
  passed_over bigint[] not null default '{}'
);
create index on lines (part_id);

-- The audit trail. `kind` and `detail` are typed in shop/parts/events.ts.
create table events (
  id bigint generated always as identity primary key,
  part_id bigint not null references parts,
  at timestamptz not null default clock_timestamp(),
  actor text not null,
  kind text not null,
  detail jsonb not null
);
create index on events (part_id, id);
create trigger append_only before delete or truncate on events execute function refuse_change();

-- An event's detail without what could tell of a person. Erasing that is the only change that the trail allows.
create function erased(detail jsonb) returns jsonb language sql immutable
return detail || coalesce((
  select jsonb_object_agg(key, 'Erased'::text) from jsonb_object_keys(detail) key
  where key in ('reason', 'message', 'last4', 'trackingNumber')), '{}');
create trigger erase_only before update on events for each row
  when (to_jsonb(new) <> to_jsonb(old) || jsonb_build_object('detail', erased(old.detail))) execute function refuse_change();

-- Decisions that Temporal has yet to hear of. A row with no signal only starts the workflow.
create table outbox (
  id bigint generated always as identity primary key,
  -- The workflow is `<kind>-<subject_id>`. The kinds are in shop/outbox.ts.
  kind text not null,
  subject_id bigint not null,
  event_id bigint references events,
  signal text,
  due_at timestamptz not null default now(),
  created_at timestamptz not null default now()
);
create index on outbox (kind, subject_id, id);

-- One attempt to hold a part's money, and what came of it.
create table payments (
  id bigint generated always as identity primary key,
  part_id bigint not null references parts,
  attempt integer not null,
  -- Our name for it at the gateway.
  reference text not null unique,
  card_id bigint not null references cards,
  amount bigint not null check (amount > 0),
  status text not null default 'pending'
    check (status in ('pending', 'held', 'declined', 'void', 'captured', 'released')),
  gateway_id text unique,
  decline_code text,
  lapses_at timestamptz,
  renew_at timestamptz,
  captured bigint not null default 0 check (captured between 0 and amount),
  -- How many calls have been begun since the status last changed. After the first, the gateway is asked before it is told.
  calls integer not null default 0,
  created_at timestamptz not null default now(),
  unique (part_id, attempt)
);
create unique index one_capture_per_part on payments (part_id) where status = 'captured';

-- A customer's visit to the gateway's card page: to check a basket out, to give an order another card, or to
-- approve one part's amount in person.
create table card_visits (
  id bigint generated always as identity primary key,
  uid uuid not null unique default gen_random_uuid(),
  basket_id bigint references baskets on delete set null,
  order_id bigint references orders,
  purpose text not null check (purpose in ('checkout', 'new_card', 'approval')),
  part_id bigint references parts,
  amount bigint,
  email text not null,
  -- The account that asked to keep the card given here.
  customer_id bigint,
  -- For a checkout, the fingerprint of the review that the customer accepted.
  accepted text,
  -- The coupon of which it keeps one use.
  coupon_id bigint references coupons,
  status text not null default 'open' check (status in ('open', 'done', 'abandoned', 'outdated')),
  gateway_id text unique,
  url text,
  -- When to ask the gateway next, in case neither the customer nor a webhook comes back.
  ask_at timestamptz not null default now() + interval '20 seconds',
  created_at timestamptz not null default now()
);
create index on card_visits (basket_id);
create index on card_visits (order_id);
create index on card_visits (ask_at) where status = 'open';
create unique index one_open_checkout_per_basket on card_visits (basket_id) where status = 'open';

-- Stock kept for a customer who is on the card page.
create table reservations (
  card_visit_id bigint not null references card_visits on delete cascade,
  offer_id bigint not null references offers,
  quantity integer not null check (quantity > 0),
  primary key (card_visit_id, offer_id)
);

create table mail (
  id bigint generated always as identity primary key,
  -- Names the occasion, so that storing a message twice stores it once.
  key text not null unique,
  message_id text not null,
  part_id bigint references parts,
  recipient text not null,
  subject text not null,
  text_body text not null,
  html_body text not null,
  -- Extra headers, as pairs of a name and a value.
  headers jsonb not null default '[]',
  -- Bulk mail is delivered apart, so that nothing else waits for it.
  is_bulk boolean not null default false,
  status text not null default 'waiting' check (status in ('waiting', 'sent', 'kept', 'rejected')),
  due_at timestamptz not null,
  tries integer not null default 0,
  last_error text,
  settled_at timestamptz,
  -- When staff took its failure off the attention list.
  dismissed_at timestamptz,
  created_at timestamptz not null default now()
);
create index on mail (is_bulk, due_at) where status = 'waiting';
create index on mail (part_id);
