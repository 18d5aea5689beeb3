-- The dashboard's figures for days that are over, so that it never reads more than today's trade. All of it can be
-- worked out again from the ledger and the audit trail.
create table daily_figures (
  time_zone text not null,
  day date not null,
  figures jsonb not null,
  primary key (time_zone, day)
);
create index on events using brin (at) with (pages_per_range = 16, autosummarize = on);
