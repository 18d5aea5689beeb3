-- What each of the merchant's own steps answered for a part. A step that has answered is not run for it again.
create table custom_answers (
  part_id bigint not null references parts,
  step text not null,
  answer text not null check (answer in ('go_on', 'hold', 'cancel')),
  primary key (part_id, step)
);
create index on parts (paused_at) where paused_at is not null;
