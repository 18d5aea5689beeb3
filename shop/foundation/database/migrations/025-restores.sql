-- Each time that the shop was restored from a backup.
create table restores (
  restored_at timestamptz not null default now(),
  taken_at timestamptz not null,
  -- For orders up to this one, the gateway may know of charges that the record has forgotten.
  last_order_id bigint not null
);
