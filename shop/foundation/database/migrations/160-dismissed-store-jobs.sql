-- When the owner last said that they had dealt with it in the store, so that the store was not told of earlier shipments.
alter table store_orders add dismissed_at timestamptz;
