-- A session is a user's or a customer's.
alter table sessions
  alter user_id drop not null,
  add customer_id bigint references customers on delete cascade,
  add check (num_nonnulls(user_id, customer_id) = 1);
create index on sessions (customer_id);
create index on sessions (expires_at);

insert into sessions (token_hash, customer_id, expires_at) select token_hash, customer_id, expires_at from customer_sessions;
drop table customer_sessions;
