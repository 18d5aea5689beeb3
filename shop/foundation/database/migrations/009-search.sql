-- What shoppers browse and search. Triggers keep it in step with the catalog, whoever writes; stock is no part of it.

create extension if not exists unaccent;

-- Plurals and other endings are folded as in English. Unlike the built-in configuration, this drops no word.
create text search dictionary every_stem (template = snowball, language = english);
create text search configuration every_word (copy = english);
alter text search configuration every_word alter mapping replace english_stem with every_stem;

-- Words without case, accents or punctuation. A run of digits is a word, and so is each Chinese or Japanese character.
create function plain_words(t text) returns text language sql stable parallel safe
return regexp_replace(regexp_replace(
  case when octet_length(t) = length(t) then lower(replace(t, '''', '') collate "C") collate "default"
    else lower(unaccent(folded(translate(t, '''’™®©', '')))) end,
  '[^[:alnum:] ]+', ' ', 'g'), '[0-9]+|[\u3040-\u30ff\u3400-\u9fff]', ' \& ', 'g');

-- A whole SKU as one word, marked so that it meets no other.
create function sku_word(sku text) returns text language sql stable parallel safe
return '#' || left(replace(plain_words(sku), ' ', ''), 100);

-- A row for each published product that has a variant.
create table listings (
  id bigint primary key,
  department_id bigint,
  -- The lowest of its variants' prices. It holds until `repriced_at`, when a promotion starts or ends.
  price bigint not null,
  repriced_at timestamptz,
  -- How many words its name has: of two names that match, the shorter matches better.
  name_length integer not null,
  sort_name text collate "C" not null,
  -- Name, manufacturer and SKUs.
  heading tsvector not null,
  -- What filters compare: {"choice": {"Manufacturer": "Acme"}, "number": {"Weight (kg)": 7.4}, "date": {...}}.
  facts jsonb not null,
  -- The heading, the variants' names, the attributes and the description.
  words tsvector not null
);
create index on listings (name_length, id);
create index on listings (sort_name, id);
create index on listings (price, id);
create index on listings (department_id, id);
create index on listings (department_id, sort_name, id);
create index on listings (department_id, price, id);
create index on listings (repriced_at) where repriced_at is not null;
create index listings_heading on listings using gin (heading);
create index listings_words on listings using gin (words);
create index listings_facts on listings using gin (facts jsonb_path_ops);

-- What each department (0: none) can be filtered by. Only the kind 'choice' has a choice.
create table department_facts (
  department_id bigint not null,
  kind text not null,
  label text not null,
  choice text not null,
  products integer not null,
  primary key (department_id, kind, label, choice)
);
create index on department_facts (department_id) where products = 0;

create function facts_in(facts jsonb) returns table (kind text, label text, choice text) language sql immutable
begin atomic
  select kinds.key, fact.key, case when kinds.key = 'choice' then fact.value else '' end
  from jsonb_each(facts) kinds, jsonb_each_text(kinds.value) fact;
end;

-- Every word that has been listed, which is what a typo may have meant.
create table spellings (word text collate "C" primary key);
create index spellings_trigrams on spellings using gin ((word collate "default") gin_trgm_ops);

-- Staff look for drafts too, and for pieces of words.
create index products_name_trigrams on products using gin (folded(name) gin_trgm_ops);
create index variants_sku_trigrams on variants using gin (folded(sku) gin_trgm_ops);
create index on products (manufacturer_id);

create table missed_searches (
  id bigint generated always as identity primary key,
  words text not null unique,
  times integer not null default 1,
  last_at timestamptz not null default now()
);

-- Each statement notes here what it changed, and the listings are made once, as the transaction commits.
create unlogged table catalog_changes (subject text not null, ids bigint[] not null);

-- Takes the subject, and the column that holds its id.
create function note_catalog_change() returns trigger language plpgsql as $$
begin
  execute format(
    'insert into catalog_changes select %L, array_agg(distinct %I) from (%s) changed having count(*) > 0',
    tg_argv[0], tg_argv[1], case tg_op when 'INSERT' then 'table new_rows' when 'DELETE' then 'table old_rows'
      else '(table new_rows except table old_rows) union all (table old_rows except table new_rows)' end);
  return null;
end $$;

do $$
declare
  watched record;
begin
  for watched in
    select * from (values
      ('products', 'product', 'id'), ('variants', 'product', 'product_id'), ('attribute_values', 'product', 'product_id'),
      ('manufacturers', 'manufacturer', 'id'), ('attributes', 'attribute', 'id')) tables (name, subject, id)
    join (values
      ('insert', 'new table new_rows'), ('delete', 'old table old_rows'),
      ('update', 'old table old_rows new table new_rows')) events (event, transition)
    on subject = 'product' or event = 'update'
  loop
    execute format(
      'create trigger %I after %s on %I referencing %s for each statement execute function note_catalog_change(%L, %L)',
      'relist_on_' || watched.event, watched.event, watched.name, watched.transition, watched.subject, watched.id);
  end loop;
end $$;

create function relist_changes() returns trigger language plpgsql as $$
declare
  stale bigint[];
begin
  if not exists (select from catalog_changes) then return null; end if;
  -- One commit at a time, so that each lists what the one before it wrote. No other lock is waited for after this.
  perform pg_advisory_xact_lock(hashtext('waybill listings'));
  with taken as (delete from catalog_changes returning *), changed as (select subject, unnest(ids) as id from taken)
  select array(
    select id from changed where subject = 'product'
    union select id from products where exists (select from taken where subject = 'manufacturer')
      and manufacturer_id in (select id from changed where subject = 'manufacturer')
    union select product_id from attribute_values where exists (select from taken where subject = 'attribute')
      and attribute_id in (select id from changed where subject = 'attribute')
    union select id from listings where repriced_at <= now()
    order by 1) into stale;
  perform relist(stale);
  return null;
end $$;

create constraint trigger relist after insert on catalog_changes deferrable initially deferred
  for each row execute function relist_changes();

-- During an import the statistics still describe an empty shop, in which scanning a table for each product looks cheap.
create function relist(ids bigint[]) returns void language plpgsql set enable_seqscan = off set work_mem = '32MB' as $$
begin
  perform count_facts(ids, -1);
  delete from listings where id = any(ids);
  with source as materialized (
    select p.id, p.department_id, sold.price, sold.repriced_at, sold.skus, plain_words(p.name) as name,
      plain_words(coalesce(m.name, '')) as maker, plain_words(coalesce(sold.sku_text, '')) as sku_text,
      plain_words(left(concat_ws(' ', sold.names, described.words,
        regexp_replace(p.description, '<[^>]*>|&\w+;', ' ', 'g')), 20000)) as body,
      jsonb_strip_nulls(jsonb_build_object('number', described.numbers, 'date', described.dates,
        'choice', coalesce(described.choices, '{}') || jsonb_build_object('Manufacturer', m.name))) as facts
    from products p
    left join lateral (select name from manufacturers where id = p.manufacturer_id limit 1) m on true,
    lateral (
      select min(price_now(v)) as price,
        min(case when promo_from > now() then promo_from when promo_until > now() then promo_until end) as repriced_at,
        string_agg(v.name, ' ') as names, left(string_agg(sku, ' '), 50000) as sku_text,
        array_remove(array_agg(sku_word(sku)), null) as skus
      from variants v where v.product_id = p.id and v.archived_at is null) sold,
    lateral (
      select string_agg(coalesce(text_value, number_value || ' ' || a.unit, case when boolean_value then a.name end), ' ') as words,
        jsonb_object_agg(a.label, number_value) filter (where number_value is not null) as numbers,
        jsonb_object_agg(a.label, date_value) filter (where date_value is not null) as dates,
        jsonb_object_agg(a.label, coalesce(text_value, case when boolean_value then 'Yes' else 'No' end))
          filter (where length(text_value) between 1 and 100 or boolean_value is not null) as choices
      from attribute_values, lateral (
        select name, unit, left(name || coalesce(' (' || nullif(unit, '') || ')', ''), 200) as label
        from attributes where id = attribute_id limit 1) a
      where product_id = p.id) described
    where p.id = any(ids) and p.status = 'published' and sold.price is not null
  ), spelt as (
    insert into spellings
    select word from (
      select distinct string_to_table(concat_ws(' ', name, maker, body), ' ') collate "C" as word from source offset 0) words
    where length(word) between 3 and 30 and word !~ '^[0-9]' on conflict do nothing
  )
  insert into listings
  select id, department_id, price, repriced_at, cardinality(parts), left(array_to_string(parts, ' '), 100),
    heading, facts, heading || strip(to_tsvector('every_word', body))
  from source, lateral (
    select array_remove(string_to_array(name, ' '), '') as parts,
      strip(to_tsvector('every_word', concat_ws(' ', name, maker, sku_text))) || array_to_tsvector(skus) as heading
    offset 0) made;
  perform count_facts(ids, 1);
  delete from department_facts where products = 0;

  -- Otherwise every search would read through the new entries until the next vacuum.
  perform gin_clean_pending_list(name)
  from unnest('{listings_heading, listings_words, listings_facts, spellings_trigrams,
    products_name_trigrams, variants_sku_trigrams}'::regclass[]) name;
  if cardinality(ids) >= 500 then
    analyze (skip_locked) listings, department_facts, spellings, products, variants, offers, attribute_values;
  end if;
end $$;

create function count_facts(ids bigint[], change integer) returns void language plpgsql as $$
begin
  insert into department_facts as known
  select coalesce(department_id, 0), kind, label, choice, change * count(*)
  from listings, facts_in(facts) where id = any(ids) group by 1, 2, 3, 4
  on conflict (department_id, kind, label, choice) do update set products = known.products + excluded.products;
end $$;

select relist(array(select id from products));
