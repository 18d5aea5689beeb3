-- Somewhere else that takes orders and their money: a connected store, another program, or files.
create table channels (
  id bigint generated always as identity primary key,
  name text not null,
  created_at timestamptz not null default now()
);
create unique index one_channel_per_name on channels (lower(name));

alter table orders
  add channel_id bigint references channels,
  -- What the channel's staff and customer call the order, such as #1042.
  add channel_number text check ((channel_number is null) = (channel_id is null));
create index on orders (channel_id, placed_at, id) where channel_id is not null;
create index on orders (lower(ltrim(channel_number, '#'))) where channel_id is not null;

-- The channel's id of the line that these units belong to. A replacement's lines have none.
alter table lines add channel_line_id text;

-- What an order that was paid in a channel has besides. It has no parts until nothing makes it wait.
create table paid_orders (
  order_id bigint primary key references orders,
  channel_id bigint not null references channels,
  reference text not null,
  -- The channel's latest report, and what has been made of it. Both are typed in shop/orders/paid-orders/.
  report jsonb not null,
  handling jsonb not null,
  -- Why it needs a person, and since when.
  problems jsonb not null default '[]',
  problems_since timestamptz,
  -- Whether some of its goods are in no part yet, because of those problems.
  is_waiting boolean not null default false,
  -- Units that the channel still expects and that will not be sent, as its lines' ids with quantities.
  unsupplied jsonb not null default '[]',
  -- What the customer paid for goods that will not be sent, and has not had back.
  owed bigint not null default 0 check (owed >= 0),
  owed_since timestamptz,
  unique (channel_id, reference)
);
create index on paid_orders (problems_since) where problems_since is not null;
create index on paid_orders (owed_since) where owed_since is not null;

-- What a channel's goods are, where the catalog's own SKUs do not tell. With no variant, the merchant ships them by
-- other means. A SKU means the same in every channel. Goods without one are known by their name, in their channel.
create table sku_matches (
  id bigint generated always as identity primary key,
  channel_id bigint references channels,
  code text not null,
  variant_id bigint references variants on delete cascade
);
create unique index one_match_per_code on sku_matches (lower(code), coalesce(channel_id, 0));
create index on sku_matches (variant_id);

-- How much of the shop's currency one unit of another is worth, for a channel's orders from now on.
create table channel_rates (
  channel_id bigint not null references channels,
  currency text not null,
  rate numeric(16, 8) not null check (rate > 0),
  primary key (channel_id, currency)
);
