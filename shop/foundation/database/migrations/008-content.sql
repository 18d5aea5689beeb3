-- What the merchant writes about the shop, served at /pages/<slug>.
create table pages (
  id bigint generated always as identity primary key,
  slug text not null unique,
  title text not null,
  -- As it was typed, and as HTML that has been cleaned against the allow-list.
  body text not null default '',
  html text not null default '',
  is_published boolean not null default false,
  position integer not null default 0,
  archived_at timestamptz
);
insert into pages (slug, title, position) values
  ('contact', 'Contact', 1), ('delivery', 'Delivery', 2), ('returns', 'Returns', 3),
  ('terms', 'Terms of sale', 4), ('privacy', 'Privacy', 5);

-- A logo that has been replaced is kept, because mail that was sent still shows it.
create table logos (
  uid text primary key,
  png bytea not null,
  width integer not null,
  height integer not null,
  in_use boolean not null
);
create unique index on logos (in_use) where in_use;
