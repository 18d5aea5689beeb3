-- An account exists only once a link mailed to its address has been followed, so every address here is verified.
create table customers (
  id bigint generated always as identity primary key,
  email text not null unique,
  name text not null,
  password_hash text not null,
  created_at timestamptz not null default now()
);
create index on customers using gin (folded(email || ' ' || name) gin_trgm_ops);

create table customer_sessions (
  token_hash bytea primary key,
  customer_id bigint not null references customers on delete cascade,
  expires_at timestamptz not null
);
create index on customer_sessions (customer_id);

-- One-time links that open an account for an address, or set the password of the one that it has.
create table customer_links (
  token_hash bytea primary key,
  email text not null,
  expires_at timestamptz not null
);
create index on customer_links (email);
create index on customer_links (expires_at);

create table customer_addresses (
  id bigint generated always as identity primary key,
  customer_id bigint not null references customers on delete cascade,
  address jsonb not null,
  -- The address chosen last fills in the checkout.
  chosen_at timestamptz
);
create index on customer_addresses (customer_id);

alter table baskets add foreign key (customer_id) references customers on delete cascade;
alter table cards add foreign key (customer_id) references customers on delete set null;
alter table card_visits add foreign key (customer_id) references customers on delete set null;
create unique index on baskets (customer_id) where customer_id is not null;
create index on cards (customer_id) where customer_id is not null;
create index on card_visits (customer_id) where customer_id is not null;
