-- An e-mail address is stored with its domain in Unicode, however it was typed. This respells those that were stored as
-- `xn--…`, and merges the accounts that one address then has.

-- RFC 3492. Null for what cannot be decoded.
create function pg_temp.from_punycode(code text) returns text language plpgsql as $$
declare
  decoded text := coalesce(substring(code from '^(.*)-'), '');
  digits text := substring(code from '[^-]*$');
  point bigint := 128; bias int := 72; place bigint := 0;
  before bigint; weight bigint; delta bigint; digit int; threshold int; k int;
begin
  while digits <> '' loop
    before := place; weight := 1; k := 36;
    loop
      digit := strpos('abcdefghijklmnopqrstuvwxyz0123456789', left(digits, 1)) - 1;
      if digits = '' or digit < 0 or weight > 1e9 then return null; end if;
      digits := substr(digits, 2);
      place := place + digit * weight;
      threshold := least(greatest(k - bias, 1), 26);
      exit when digit < threshold;
      weight := weight * (36 - threshold); k := k + 36;
    end loop;
    delta := (place - before) / case before when 0 then 700 else 2 end;
    delta := delta + delta / (length(decoded) + 1); k := 0;
    while delta > 455 loop delta := delta / 35; k := k + 36; end loop;
    bias := k + 36 * delta / (delta + 38);
    point := point + place / (length(decoded) + 1);
    place := place % (length(decoded) + 1);
    if point > 1114111 or point between 55296 and 57343 then return null; end if;
    decoded := left(decoded, place::int) || chr(point::int) || substr(decoded, place::int + 1);
    place := place + 1;
  end loop;
  return decoded;
end $$;

-- A label is decoded only if it is how some Unicode label is encoded. `xn--example-` is not `example`.
create function pg_temp.respelt(email text) returns text language sql as $$
  select normalize(split_part(email, '@', 1), nfc) || '@' || string_agg(
    case when octet_length(decoded) > length(decoded) and decoded = lower(normalize(decoded, nfkc)) then decoded else label end,
    '.' order by place)
  from string_to_table(lower(normalize(split_part(email, '@', 2), nfkc)), '.') with ordinality as labels (label, place),
    pg_temp.from_punycode(substring(label from '^xn--(.+)')) decoded
$$;

create temporary table respellings as
select old, pg_temp.respelt(old) as new from (
  select email as old from customers union select email from customer_links union select email from users
  union select email from suppliers union select email from orders union select email from cards
  union select email from card_sessions union select email from subscribers union select email from newsletter_links
  union select recipient from mail union select details ->> 'email' from baskets union select settings ->> 'email' from shop
) stored
where old like '%@%' and (old like '%xn--%' or octet_length(old) > length(old));
delete from respellings where new = old;
alter table respellings add primary key (old);
analyze respellings;

-- Customers. Each showed that the mailbox is theirs, so the oldest account takes all that the others had.
-- Their passwords go on working until a new one is set.
alter table customers add merged_password_hashes text[] not null default '{}';
-- Two associates have two accounts in the ledger, so both stay.
alter table associates drop constraint associates_customer_id_key;
create index on associates (customer_id);

do $$
declare
  twin record;
  kept_basket bigint;
begin
  for twin in
    select * from (
      select id, password_hash, min(id) over (partition by coalesce(new, email)) as kept
      from customers left join respellings on old = email) accounts
    where id <> kept order by id
  loop
    update customers set merged_password_hashes = merged_password_hashes || twin.password_hash where id = twin.kept;
    update sessions set customer_id = twin.kept where customer_id = twin.id;
    update cards set customer_id = twin.kept where customer_id = twin.id;
    update card_sessions set customer_id = twin.kept where customer_id = twin.id;
    update associates set customer_id = twin.kept where customer_id = twin.id;
    update customer_addresses set customer_id = twin.kept
    where customer_id = twin.id and address not in (select address from customer_addresses where customer_id = twin.kept);

    select id into kept_basket from baskets where customer_id = twin.kept;
    insert into basket_lines (basket_id, variant_id, quantity, added_at)
    select kept_basket, variant_id, quantity, added_at from basket_lines
    where kept_basket is not null and basket_id = (select id from baskets where customer_id = twin.id) on conflict do nothing;
    update baskets set customer_id = case when kept_basket is null then twin.kept end where customer_id = twin.id;

    update forum_posters set is_barred = true
    where customer_id = twin.kept and exists (select from forum_posters where customer_id = twin.id and is_barred);
    with poster as (
      update forum_posters set customer_id = twin.kept
      where customer_id = twin.id and not exists (select from forum_posters where customer_id = twin.kept))
    update forum_posts set customer_id = twin.kept where customer_id = twin.id;

    delete from customers where id = twin.id;
  end loop;
end $$;
update customers set email = new from respellings where email = old;

-- Subscribers. A link to unsubscribe is signed over an id and an address, and never expires.
create table former_subscribers (
  id bigint primary key,
  email text not null,
  subscriber_id bigint not null references subscribers on delete cascade
);
create index on former_subscribers (subscriber_id);

-- Of several rows for one address, the one with the latest decision stays.
insert into former_subscribers
select id, email, kept from (
  select id, email, new,
    first_value(id) over (partition by coalesce(new, email) order by coalesce(left_at, confirmed_at) desc, id) as kept
  from subscribers left join respellings on old = email) subscriptions
where id <> kept or new is not null;
update newsletter_copies c set subscriber_id = moved.subscriber_id
from (
  select distinct on (f.subscriber_id, issue_id) f.subscriber_id, mail_id
  from newsletter_copies c join former_subscribers f on f.id = c.subscriber_id
  where not exists (select from newsletter_copies where subscriber_id = f.subscriber_id and issue_id = c.issue_id)) moved
where c.mail_id = moved.mail_id;
delete from subscribers where id in (select id from former_subscribers where id <> subscriber_id);
update subscribers set email = new from respellings where email = old;

-- Staff and suppliers' users. The one who can do most gets the address. Any other is archived, under a spelling that
-- nobody can sign in with.
create temporary table user_spellings as
select id, place, case when place = 1 then address when email = address then first_email else email end as email
from (
  select id, email, coalesce(new, email) as address, row_number() over twins as place, first_value(email) over twins as first_email
  from users left join respellings on old = email
  window twins as (partition by coalesce(new, email), supplier_id
    order by archived_at is not null, role <> 'owner', password_hash is null, id)) ranked;
delete from user_spellings s using users u where u.id = s.id and u.email = s.email and place = 1;
-- In two steps, since two users may be swapping spellings.
update users set email = id::text where id in (select id from user_spellings);
update users u set email = s.email, archived_at = case when place = 1 then archived_at else coalesce(archived_at, now()) end
from user_spellings s where s.id = u.id;

update customer_links set email = new from respellings where email = old;
update newsletter_links set email = new from respellings where email = old;
update suppliers set email = new from respellings where email = old;
update orders set email = new from respellings where email = old;
update cards set email = new from respellings where email = old;
update card_sessions set email = new from respellings where email = old;
update mail set recipient = new from respellings where recipient = old;
update baskets set details = details || jsonb_build_object('email', new) from respellings where details ->> 'email' = old;
update shop set settings = settings || jsonb_build_object('email', new) from respellings where settings ->> 'email' = old;

drop table respellings, user_spellings;
drop function pg_temp.respelt, pg_temp.from_punycode;
