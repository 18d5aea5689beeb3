-- A row for each order that is using a coupon, in place of a counter that every such checkout had to lock.
create table coupon_uses (
  order_id bigint primary key references orders,
  coupon_id bigint not null references coupons
);
create index on coupon_uses (coupon_id);
create index on card_sessions (coupon_id) where status = 'open' and coupon_id is not null;

-- Orders know their coupon only by its code, which can be changed or used again. A use that cannot be traced to an
-- order for certain goes on counting here.
alter table coupons rename uses to untraced_uses;
update coupons c set untraced_uses = greatest(
  untraced_uses - (select count(*) from card_sessions where coupon_id = c.id and status = 'open'), 0);

with by_code as (select coupon_code as code, count(*) as orders from orders where coupon_code is not null group by 1),
traced as (
  update coupons c set untraced_uses = untraced_uses - by_code.orders from by_code
  where c.code = by_code.code and by_code.orders <= untraced_uses
    and not exists (select from coupons twin where twin.code = c.code and twin.id <> c.id)
  returning c.id, c.code)
insert into coupon_uses (order_id, coupon_id)
select o.id, traced.id from orders o join traced on traced.code = o.coupon_code
where exists (select from parts where order_id = o.id and stage <> 'cancelled');
