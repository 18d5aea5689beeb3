create table departments (
  id bigint generated always as identity primary key,
  parent_id bigint references departments check (parent_id <> id),
  slug text not null unique,
  name text not null,
  description text not null default '',
  position integer not null default 0,
  archived_at timestamptz
);
create index on departments (parent_id);

create table manufacturers (
  id bigint generated always as identity primary key,
  name text not null,
  archived_at timestamptz
);
create unique index on manufacturers (lower(name));

create table product_types (
  id bigint generated always as identity primary key,
  name text not null,
  archived_at timestamptz
);
create unique index on product_types (lower(name));

create table attributes (
  id bigint generated always as identity primary key,
  product_type_id bigint not null references product_types,
  name text not null,
  kind text not null check (kind in ('text', 'integer', 'decimal', 'date', 'boolean')),
  unit text not null default '',
  position integer not null,
  unique (product_type_id, name)
);

create table products (
  id bigint generated always as identity primary key,
  slug text not null unique,
  name text not null,
  -- HTML that has been cleaned against the allow-list.
  description text not null default '',
  status text not null default 'published' check (status in ('draft', 'published', 'archived')),
  department_id bigint references departments,
  manufacturer_id bigint references manufacturers,
  product_type_id bigint references product_types,
  tax_class text not null default 'standard',
  featured_at timestamptz,
  -- Of the form that added it, so that sending the form twice adds one product.
  form_mark uuid,
  created_at timestamptz not null default now()
);
create index on products (department_id, name, id) where status = 'published';
create index on products (name, id) where status = 'published';
create unique index on products (form_mark) where form_mark is not null;
create index on products (featured_at desc) where featured_at is not null;

create table attribute_values (
  product_id bigint not null references products on delete cascade,
  attribute_id bigint not null references attributes on delete cascade,
  text_value text,
  number_value numeric,
  date_value date,
  boolean_value boolean,
  primary key (product_id, attribute_id),
  check (num_nonnulls(text_value, number_value, date_value, boolean_value) = 1)
);

create table variants (
  id bigint generated always as identity primary key,
  product_id bigint not null references products,
  -- Empty for a product's only variant.
  name text not null default '',
  -- Not unique: real catalogs repeat and omit SKUs.
  sku text,
  price bigint not null check (price >= 0),
  -- A promotional price, from the first moment (if any) until just before the second (if any).
  promo_price bigint check (promo_price >= 0),
  promo_from timestamptz,
  promo_until timestamptz check (promo_until > promo_from),
  position integer not null default 0,
  archived_at timestamptz
);
create index on variants (product_id);
create index on variants (sku);

-- What a variant sells for now. Every page and every order takes its price from here.
create function price_now(v variants) returns bigint language sql stable parallel safe
  return case
    when v.promo_price < v.price and coalesce(v.promo_from <= now(), true) and coalesce(now() < v.promo_until, true)
    then v.promo_price else v.price end;

create table offers (
  id bigint generated always as identity primary key,
  variant_id bigint not null references variants,
  supplier_id bigint not null references suppliers,
  code text,
  cost bigint not null check (cost >= 0),
  lead_days integer not null default 2 check (lead_days >= 0),
  -- What the supplier holds (null: not counted), and how much of it open checkouts and unshipped parts have claimed.
  on_hand integer check (on_hand >= 0),
  reserved integer not null default 0 check (reserved >= 0),
  stock integer generated always as (case when on_hand is not null then greatest(on_hand - reserved, 0) end) stored,
  -- The merchant's preference: the higher is tried first.
  preference integer not null default 0,
  archived_at timestamptz,
  unique (variant_id, supplier_id)
);
create index on offers (supplier_id, id);

-- The offers that can be ordered from.
create view live_offers as
  select o.id, o.variant_id, o.supplier_id, o.code, o.cost, o.lead_days, o.on_hand, o.reserved, o.stock, o.preference
  from offers o join suppliers s on s.id = o.supplier_id
  where o.archived_at is null and s.archived_at is null;

-- Pictures live here, so that every web process has them and a backup of the database holds them.
create table images (
  id bigint generated always as identity primary key,
  -- Names the picture in its address. Browsers keep it for a year, and ids can come round again after a restore.
  uid text not null unique default left(replace(gen_random_uuid()::text, '-', ''), 16),
  product_id bigint not null references products on delete cascade,
  alt text not null default '',
  position integer not null default 0
);
create index on images (product_id, position);

create table image_files (
  image_id bigint not null references images on delete cascade,
  width integer not null,
  content_type text not null,
  bytes bytea not null,
  primary key (image_id, width)
);

-- Pictures that the worker downloads. A row outlives its download, so that asking again adds nothing:
-- insert with `on conflict (product_id, url) do nothing`.
create table pictures_to_fetch (
  id bigint generated always as identity primary key,
  product_id bigint not null references products on delete cascade,
  url text not null check (octet_length(url) <= 2000),
  alt text not null default '',
  -- The place that the picture takes among its product's, whichever download ends first.
  position integer not null default 0,
  status text not null default 'waiting' check (status in ('waiting', 'fetched', 'failed', 'dismissed')),
  tries integer not null default 0,
  due_at timestamptz not null default now(),
  -- Why the last try failed.
  problem text,
  -- The picture that it became, until that is removed.
  image_id bigint references images on delete set null,
  unique (product_id, url)
);
create index on pictures_to_fetch (due_at, id) where status = 'waiting';
create index on pictures_to_fetch (image_id) where image_id is not null;
create index on pictures_to_fetch (product_id) where status = 'failed';

-- What the merchant suggests beside a product: something better (up-sell), or something that goes with it (cross-sell).
create table suggestions (
  product_id bigint not null references products on delete cascade,
  suggested_id bigint not null references products on delete cascade check (suggested_id <> product_id),
  kind text not null check (kind in ('up_sell', 'cross_sell')),
  position integer not null default 0,
  primary key (product_id, kind, suggested_id)
);
create index on suggestions (suggested_id);

-- Where a product or a department used to be, so that its old address redirects. A current slug always wins.
create table old_slugs (
  kind text not null check (kind in ('products', 'departments')),
  slug text not null,
  owner_id bigint not null,
  primary key (kind, slug)
);

create table shipping_methods (
  id bigint generated always as identity primary key,
  name text not null,
  per_part bigint not null check (per_part >= 0),
  per_item bigint not null check (per_item >= 0),
  -- Null: every country.
  countries text[],
  archived_at timestamptz
);

create table tax_rates (
  id bigint generated always as identity primary key,
  country text not null,
  -- Empty: the whole country.
  region text not null default '',
  tax_class text not null default 'standard',
  rate numeric(7, 4) not null check (rate between 0 and 100),
  on_shipping boolean not null,
  archived_at timestamptz
);
create unique index on tax_rates (country, lower(region), tax_class) where archived_at is null;

-- The users that the demo made. Their derived passwords are in force for as long as they have these hashes.
create table demo_users (
  user_id bigint primary key references users on delete cascade,
  email text not null,
  password_hash text not null
);
