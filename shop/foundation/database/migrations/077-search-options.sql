-- Search and filters take in options, tags and barcodes. No product has any yet, so none is listed again.

-- A choice may now be a list: {"choice": {"Manufacturer": "Acme", "Size": ["S", "M"]}}.
create or replace function facts_in(facts jsonb) returns table (kind text, label text, choice text) language sql immutable
begin atomic
  select kinds.key, fact.key, case when kinds.key = 'choice' then coalesce(listed, fact.value #>> '{}') else '' end
  from jsonb_each(facts) kinds cross join jsonb_each(kinds.value) fact
  left join jsonb_array_elements_text(case when jsonb_typeof(fact.value) = 'array' then fact.value end) listed on true;
end;

-- The values of each of a product's options, as choices.
create function option_choices(product bigint) returns jsonb language sql stable parallel safe
return (
  select jsonb_object_agg(name, choices) from (
    select pair ->> 0 as name, jsonb_agg(distinct pair ->> 1) as choices
    from variants, jsonb_array_elements(options) pair
    where product_id = product and archived_at is null group by 1) each_option);

-- For staff, who look for a whole barcode or tag.
create function folded_tags(tags text[]) returns text[] language sql immutable parallel safe
return string_to_array(folded(array_to_string(tags, ',')), ',');
create index on products using gin (folded_tags(tags)) with (fastupdate = off) where tags <> '{}';
create index on variants (barcode) where barcode is not null;

-- During an import the statistics still describe an empty shop, in which scanning a table for each product looks cheap.
create or replace function relist(ids bigint[]) returns void language plpgsql set enable_seqscan = off set work_mem = '32MB' as $$
begin
  perform count_facts(ids, -1);
  delete from listings where id = any(ids);
  with source as materialized (
    select p.id, p.department_id, sold.price, sold.repriced_at, sold.skus, search_words(p.name) as name,
      search_words(coalesce(m.name, '')) as maker, search_words(coalesce(sold.sku_text, '')) as sku_text,
      search_words(left(concat_ws(' ', array_to_string(p.tags, ' '), offered.words, sold.names, described.words,
        regexp_replace(p.description, '<[^>]*>|&\w+;', ' ', 'g')), 20000)) as body,
      jsonb_strip_nulls(jsonb_build_object('number', described.numbers, 'date', described.dates,
        'choice', coalesce(described.choices, '{}') || coalesce(offered.choices, '{}')
          || case when p.tags <> '{}' then jsonb_build_object('Tag', p.tags) else '{}' end
          || jsonb_build_object('Manufacturer', m.name),
        -- Only a mark, which tells a filter on several options to look for one variant that has them all.
        'combinations', case when sold.most_options > 1 then '{}'::jsonb end)) as facts
    from products p
    left join lateral (select name from manufacturers where id = p.manufacturer_id limit 1) m on true,
    lateral (
      select min(price_now(v)) as price,
        min(case when promo_from > now() then promo_from when promo_until > now() then promo_until end) as repriced_at,
        string_agg(v.name, ' ') as names, left(string_agg(sku, ' '), 50000) as sku_text,
        array_remove(array_agg(sku_word(sku)) || array_agg(sku_word(barcode)), null) as skus,
        max(jsonb_array_length(options)) as most_options
      from variants v where v.product_id = p.id and v.archived_at is null) sold,
    lateral (
      select choices, (select string_agg(word #>> '{}', ' ') from jsonb_path_query(choices, '$.*[*]') word) as words
      from (select case when sold.most_options > 0 then option_choices(p.id) end as choices offset 0) chosen) offered,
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
      select distinct string_to_table(replace(spaced_words(concat_ws(' ', name, maker, body)), '-', ' '), ' ') collate "C" as word
      from source offset 0) words
    where length(word) between 3 and 30 and word !~ '^[0-9]' on conflict do nothing
  )
  insert into listings
  select id, department_id, price, repriced_at,
    -- An unspaced letter counts as a word.
    cardinality(parts) + length(name) - length(spaced_words(name)), left(array_to_string(parts, ' '), 100),
    heading, facts, heading || search_vector(body)
  from source, lateral (
    select array_remove(string_to_array(replace(name, '-', ' '), ' '), '') as parts,
      search_vector(name || ' ' || maker || ' ' || sku_text) || array_to_tsvector(skus) as heading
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
