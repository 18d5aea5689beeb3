alter table coupons
  add column free_shipping boolean not null default false,
  -- With both empty, it is for all goods.
  add column department_ids bigint[] not null default '{}',
  add column product_ids bigint[] not null default '{}',
  add column once_per_customer boolean not null default false,
  drop constraint coupons_check1,
  add constraint coupons_give_something check (
    num_nonnulls(amount_off, percent_off) = 1 or (free_shipping and num_nonnulls(amount_off, percent_off) = 0));

-- An e-mail address without its +tag.
create function mailbox_of(email text) returns text language sql immutable
return regexp_replace(email, '\+[^@]*@', '@');
create index on orders (mailbox_of(email)) where coupon_code is not null;
