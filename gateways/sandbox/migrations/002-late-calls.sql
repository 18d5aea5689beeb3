-- Where card pages are, if the account has a custom domain.
alter table sandbox.account add checkout_origin text;

-- Calls that were answered with a 500 and have yet to take effect.
create table sandbox.late_calls (
  position bigint generated always as identity primary key,
  call json not null,
  due_at timestamptz not null
);
create index on sandbox.late_calls (due_at);
