-- A failure that repeats is counted on its first row. Nothing else about the row may change.
alter table events add times integer not null default 1, add last_at timestamptz;

drop trigger erase_only on events;
create trigger erase_or_count_only before update on events for each row
  when (to_jsonb(new) <> to_jsonb(old) || case
    when old.kind in ('gateway_failed', 'step_failed') and new.times > old.times
      then jsonb_build_object('times', new.times, 'last_at', new.last_at)
    else jsonb_build_object('detail', erased(old.detail)) end)
  execute function refuse_change();
