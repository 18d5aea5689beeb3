create table forums (
  id bigint generated always as identity primary key,
  slug text not null unique,
  name text not null,
  description text not null,
  position integer not null,
  needs_approval boolean not null,
  archived_at timestamptz
);

-- The name under which a customer posts.
create table forum_posters (
  customer_id bigint primary key references customers on delete cascade,
  name text not null,
  is_barred boolean not null default false
);
create unique index on forum_posters (folded(name));

create table forum_discussions (
  id bigint generated always as identity primary key,
  forum_id bigint not null references forums,
  is_locked boolean not null default false,
  -- Both follow from the posts that show. A discussion with no last post does not show.
  replies integer not null default 0,
  last_post_id bigint
);
create index on forum_discussions (forum_id, last_post_id) where last_post_id is not null;
create index on forum_discussions (last_post_id) where last_post_id is not null;

create table forum_posts (
  id bigint generated always as identity primary key,
  discussion_id bigint not null references forum_discussions,
  -- The opening post has a title and no parent.
  parent_id bigint references forum_posts,
  title text check ((title is null) = (parent_id is not null)),
  -- The posts that it is nested under, outermost first. With its own id, that is the order of reading.
  ancestors bigint[] not null,
  path bigint[] not null generated always as (ancestors || id) stored,
  -- Null for the shop's own post, and for an erased one.
  customer_id bigint references forum_posters,
  body text not null,
  state text not null check (state in ('waiting', 'shown', 'hidden')),
  is_erased boolean not null default false,
  shows boolean not null generated always as (state = 'shown' and not is_erased) stored,
  words tsvector not null generated always as (to_tsvector('every_word', folded(coalesce(title, '') || ' ' || body))) stored,
  created_at timestamptz not null default now()
);
create unique index on forum_posts (discussion_id) where parent_id is null;
create index on forum_posts (discussion_id, path);
create index on forum_posts (parent_id);
create index on forum_posts (customer_id, created_at);
create index on forum_posts (state, id) where state <> 'shown';
create index on forum_posts using gin (words);
