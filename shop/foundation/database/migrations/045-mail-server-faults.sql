-- Set when the last try failed for a reason that would stop any message, and not just this one.
alter table mail add server_fault text check (server_fault in ('refusal', 'outage'));
create index on mail (failing_since) where status = 'waiting' and server_fault is not null and dismissed_at is null;
