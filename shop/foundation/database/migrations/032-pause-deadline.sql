-- When the owner is to be told that the part is still paused.
alter table parts add pause_due_at timestamptz;
update parts set pause_due_at = paused_at + interval '1 day' where paused_at is not null;

-- Their workflows are waiting with no timer, and set one when they next read the part.
insert into outbox (kind, subject_id, signal) select 'part', id, 'recordChanged' from parts where paused_at is not null;
