-- One row.
create table newsletter_settings (
  messages_a_minute integer not null check (messages_a_minute > 0)
);
insert into newsletter_settings values (60);

-- Asking to subscribe makes only one of these.
create table newsletter_links (
  token_hash bytea primary key,
  email text not null,
  expires_at timestamptz not null
);
create index on newsletter_links (email);
create index on newsletter_links (expires_at);

create table subscribers (
  id bigint generated always as identity primary key,
  email text not null unique,
  confirmed_at timestamptz not null default now(),
  left_at timestamptz
);
create index on subscribers using gin (email gin_trgm_ops);

create table newsletter_issues (
  id bigint generated always as identity primary key,
  subject text not null,
  body text not null,
  html text not null,
  -- Counts the edits, so that what is sent is what was previewed.
  revision integer not null default 1,
  is_public boolean not null default true
);

-- The sending of an issue, whose id it has. An issue without one is a draft.
create table newsletter_mailings (
  id bigint primary key references newsletter_issues,
  stage text not null default 'sending' check (stage in ('sending', 'sent', 'stopped')),
  -- How many subscribed when it began.
  audience integer not null,
  -- Subscribers are taken in the order of their ids.
  last_subscriber_id bigint not null default 0,
  due_at timestamptz not null default now(),
  started_at timestamptz not null default now(),
  finished_at timestamptz,
  -- What became of the copies that have been purged.
  purged_sent integer not null default 0,
  purged_rejected integer not null default 0,
  purged_kept integer not null default 0,
  check ((stage = 'sending') = (finished_at is null))
);
-- One at a time, so that the pace is the whole shop's.
create unique index on newsletter_mailings (stage) where finished_at is null;

create table newsletter_copies (
  issue_id bigint not null references newsletter_mailings,
  subscriber_id bigint not null references subscribers on delete cascade,
  mail_id bigint not null unique references mail on delete cascade,
  primary key (subscriber_id, issue_id)
);
create index on newsletter_copies (issue_id);
