-- Null for a token from the command line.
alter table api_tokens add created_by_user_id bigint references users;

-- Until now only the maker's name was kept. A name that fits several users is given to none of them.
update api_tokens t set created_by_user_id = (
  select min(u.id) from users u
  where u.name = t.created_by and u.created_at <= t.created_at and (u.supplier_id is null or u.supplier_id = t.supplier_id)
  having count(*) = 1);
