-- The time of the backup that the shop was restored from. No file is sent until the owner clears it.
alter table order_routes add column restored_from timestamptz;
