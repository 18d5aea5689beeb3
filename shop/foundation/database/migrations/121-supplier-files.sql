-- Each of these four is one side of a supplier's connection of the kind 'files'.
create table sftp_servers (
  connection_id bigint primary key references connections on delete cascade,
  host text not null,
  port integer not null,
  username text not null,
  -- Encrypted: a password, or a private key.
  credentials text not null,
  -- SHA-256 fingerprints: the one that the owner trusts, and another that the server last showed in its place.
  host_key text,
  offered_host_key text
);

create table stock_feeds (
  connection_id bigint primary key references connections on delete cascade,
  source text not null check (source in ('https', 'sftp')),
  -- A path on the SFTP server, or only the host of a web address, since the rest often holds a token.
  location text not null,
  -- Encrypted: the whole web address, and any user name and password.
  credentials text,
  late_after_ms bigint,
  zeroes_unlisted boolean not null,
  -- How it is read, and the columns that were last seen in it.
  options jsonb not null default '{}',
  columns jsonb not null default '[]',
  -- The last file that was dealt with, and when it was made or else first seen.
  version text,
  dated_at timestamptz,
  is_known_late boolean not null default false,
  -- What the last file that was used looked like.
  baseline jsonb,
  -- Counts changes to the settings and files dealt with, so that a fetch which has been overtaken changes nothing.
  revision integer not null default 0
);

create table held_stock_files (
  id bigint generated always as identity primary key,
  connection_id bigint not null unique references stock_feeds on delete cascade,
  reason text not null,
  -- Whether the file is kept, in held_stock_chunks.
  can_be_used boolean not null,
  is_accepted boolean not null default false,
  since timestamptz not null default now()
);

create table held_stock_chunks (
  held_id bigint not null references held_stock_files on delete cascade,
  position integer not null,
  bytes bytea not null,
  primary key (held_id, position)
);

create table order_routes (
  connection_id bigint primary key references connections on delete cascade,
  way text not null check (way in ('mail', 'sftp')),
  -- An e-mail address, or a folder.
  destination text not null,
  format text not null check (format in ('csv', 'xlsx')),
  -- Parts that were cleared earlier are left out. Null leaves none out.
  cleared_from timestamptz
);

create table tracking_folders (
  connection_id bigint primary key references connections on delete cascade,
  folder text not null,
  archive text not null,
  options jsonb not null
);

-- These outlast the connection, so that connecting again sends nothing twice. A sheet itself is never stored.
create table order_files (
  id bigint generated always as identity primary key,
  supplier_id bigint not null references suppliers,
  name text not null,
  format text not null,
  state text not null default 'making' check (state in ('making', 'uploaded', 'doubtful', 'sent')),
  -- Each upload has a draft of its own on the server, named by this number.
  upload integer not null default 0,
  created_at timestamptz not null default now()
);
create index on order_files (supplier_id, id);
create unique index on order_files (supplier_id) where state in ('making', 'uploaded');
create index on order_files (id) where state = 'doubtful';

create table order_file_parts (
  part_id bigint primary key references parts,
  file_id bigint not null references order_files on delete cascade,
  is_in_timeline boolean not null default false
);
create index on order_file_parts (file_id);

-- The files that are in a tracking folder. A row goes when its file does.
create table tracking_files (
  id bigint generated always as identity primary key,
  connection_id bigint not null references tracking_folders on delete cascade,
  name text not null,
  size bigint not null,
  modified_at timestamptz not null,
  seen_at timestamptz not null default now(),
  state text not null default 'seen' check (state in ('seen', 'read', 'unreadable')),
  unique (connection_id, name)
);

-- Tracking files that were not shipped in full, until the owner dismisses them.
create table tracking_problems (
  id bigint generated always as identity primary key,
  connection_id bigint not null references tracking_folders on delete cascade,
  name text not null,
  reason text not null,
  -- Nothing in it could be read, so another file of its name ends the problem.
  is_unread boolean not null,
  since timestamptz not null default now()
);
