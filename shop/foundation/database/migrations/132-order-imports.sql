-- The orders of an uploaded file, as typed in shop/exchange/order-files/read.ts, from their preview until they are taken.
create table order_imports (
  id bigint generated always as identity primary key,
  channel_name text not null,
  file_name text not null,
  content jsonb not null,
  created_at timestamptz not null default now()
);
