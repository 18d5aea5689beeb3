-- A source is `site:HOST`, `partner:NAME`, `associate:ID`, or `other` for what a day had no more room for.
create table daily_visits (
  day date not null,
  source text not null,
  visits bigint not null check (visits > 0),
  primary key (day, source)
);

create table associates (
  id bigint generated always as identity primary key,
  -- Null once erased. The row stays for the books, which know an associate only by its id.
  customer_id bigint unique references customers,
  status text not null default 'applied' check (status in ('applied', 'approved', 'declined', 'suspended', 'erased')),
  status_since timestamptz not null default now(),
  -- Where they will show their links, and how they want to be paid.
  plan text not null,
  pay_to text not null,
  applied_at timestamptz not null default now(),
  check ((customer_id is null) = (status = 'erased'))
);
create index on associates (status_since) where status = 'applied';

insert into ledger_accounts (code, kind, name, transferable) values ('commission', 'expense', 'Commission', false);

-- What the browser remembered when its customer accepted the review. It waits here for the order, which a webhook may place.
create table basket_referrals (
  basket_id bigint primary key references baskets on delete cascade,
  source text,
  associate_id bigint,
  product_id bigint,
  linked_rate numeric(5, 2) not null,
  other_rate numeric(5, 2) not null,
  held_for interval not null
);

create table order_sources (
  order_id bigint primary key references orders,
  source text not null,
  placed_at timestamptz not null default now()
);
create index on order_sources (placed_at);

-- The orders that earn commission, with their terms.
create table referred_orders (
  order_id bigint primary key references orders,
  associate_id bigint not null references associates,
  product_id bigint,
  linked_rate numeric(5, 2) not null,
  other_rate numeric(5, 2) not null,
  held_for interval not null
);
create index on referred_orders (associate_id);

create function mailbox_of(email text) returns text language sql immutable
return regexp_replace(email, '\+[^@]*@', '@');

create function doorstep_of(address jsonb) returns text language sql stable
return regexp_replace(lower(concat(address ->> 'line1', address ->> 'line2',
  coalesce(nullif(address ->> 'postcode', ''), address ->> 'city'), address ->> 'country')), '[\s.,-]', '', 'g');

create function attribute_order() returns trigger language plpgsql as $$
declare
  noted basket_referrals;
begin
  delete from basket_referrals where basket_id = new.basket_id returning * into noted;
  if noted.source is not null then
    insert into order_sources (order_id, source) values (new.order_id, noted.source);
  end if;
  if noted.associate_id is not null then
    insert into referred_orders (order_id, associate_id, product_id, linked_rate, other_rate, held_for)
    select o.id, a.id, noted.product_id, noted.linked_rate, noted.other_rate, noted.held_for
    from orders o, associates a join customers c on c.id = a.customer_id
    where o.id = new.order_id and a.id = noted.associate_id and a.status = 'approved'
      and mailbox_of(o.email) <> mailbox_of(c.email)
      and not exists (
        select from customer_addresses own where own.customer_id = c.id
          and doorstep_of(own.address) in (doorstep_of(o.shipping_address), doorstep_of(o.billing_address)));
  end if;
  return null;
end $$;
create trigger attributed after update of status on card_visits for each row
  when (new.purpose = 'checkout' and old.status = 'open' and new.status = 'done') execute function attribute_order();

-- What a captured part has earned, as the ledger has it.
create table commissions (
  id bigint generated always as identity primary key,
  part_id bigint not null unique references parts,
  associate_id bigint not null references associates,
  earned bigint not null check (earned >= 0),
  -- What refunds and lost disputes have left of it.
  kept bigint not null check (kept between 0 and earned),
  earned_at timestamptz not null,
  clears_at timestamptz not null
);
create index on commissions (associate_id, id);

-- Parts whose commission the worker has yet to bring up to date.
create table commission_queue (
  id bigint generated always as identity primary key,
  part_id bigint not null references parts,
  at timestamptz not null default now()
);
create index on commission_queue (part_id, id);

create function queue_commission() returns trigger language plpgsql as $$
begin
  insert into commission_queue (part_id)
  select p.id from parts p join referred_orders r on r.order_id = p.order_id where p.id = new.part_id;
  return null;
end $$;
create trigger earns after update of status on payments for each row
  when (new.status = 'captured') execute function queue_commission();
create trigger reverses after insert on refunds for each row execute function queue_commission();
create trigger restores after update of stage on refunds for each row
  when (new.stage = 'paid_by_dispute') execute function queue_commission();
create trigger reverses after update of status on disputes for each row execute function queue_commission();
