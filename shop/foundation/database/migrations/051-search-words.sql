-- How text becomes a search vector, and a search a query, for the catalog and the forum.

-- For a regular expression: the scripts in which one word runs into the next. They are Thai and Lao, Burmese, Khmer,
-- Japanese, Chinese and Korean.
create function unspaced_letters() returns text language sql immutable parallel safe
return '\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3\U00020000-\U0003ffff';

-- The slow path of `search_words`, for text that is not ASCII.
create function unicode_words(t text) returns text language sql immutable strict parallel safe
return regexp_replace(regexp_replace(lower(unaccent('unaccent'::regdictionary, folded(t))),
  -- Vowel signs are not alphanumeric, so the blocks of the scripts that need them are kept whole, less their punctuation.
  '[^[:alnum:] \u0780-\u07f5\u0900-\u109f\u1700-\u1cff\ua800-\uabff\U00011000-\U00011fff-]+'
  '|[\u0964\u0965\u0e3f\u0e4f\u0e5a\u0e5b\u0f04-\u0f14\u104a-\u104f\u17d4-\u17db]', ' ', 'g'),
  '[0-9]+|[' || unspaced_letters() || ']+', ' \& ', 'g');

-- Words without case, accents or punctuation other than hyphens. A run of digits, or of unspaced letters, is a word.
create function search_words(t text) returns text language sql immutable parallel safe
return case when octet_length(t) = length(t)
  then regexp_replace(regexp_replace(folded(t), '[^[:alnum:] -]+', ' ', 'g'), '[0-9]+', ' \& ', 'g')
  else unicode_words(t) end;

create or replace function plain_words(t text) returns text language sql stable parallel safe
return replace(search_words(t), '-', ' ');

-- The singular of an English plural that the stemmer does not know, or null.
create function irregular_singular(word text) returns text language sql immutable parallel safe
return case
  when word like '%ves' then nullif(regexp_replace(regexp_replace(word,
    '(kni|wi)ves$', '\1fe'), '(lea|loa|hal|cal|shel|^el|wol|scar|dwar|hoo|thie)ves$', '\1f'), word)
  when word in ('men', 'women', 'children', 'feet', 'teeth', 'geese', 'mice', 'cacti') then
    case word when 'men' then 'man' when 'women' then 'woman' when 'children' then 'child' when 'feet' then 'foot'
      when 'teeth' then 'tooth' when 'geese' then 'goose' when 'mice' then 'mouse' when 'cacti' then 'cactus' end
  end;

-- What else `search_words` are found by: a hyphenated word closed up, whole and pair by pair, and irregular singulars.
create function other_forms(words text) returns text language sql immutable parallel safe
return (
  select string_agg(concat_ws(' ', irregular_singular(split_part(word, '-', -1)), case when word like '%_-_%'
    then replace(word, '-', '') || ' ' || regexp_replace(word, '-+([^-]*)', '\1 \1', 'g') end), ' ')
  from string_to_table(words, ' ') word where word like '%-%' or irregular_singular(word) is not null);

-- From each letter of the unspaced scripts, the next four of its run. Any part of a run is then found by its own pieces,
-- or if it is shorter, as the beginning of one.
create function pieces_of(words text) returns text[] language sql immutable parallel safe
return array(
  select piece from (
    select split_part(concat(letter, lead(letter) over along, lead(letter, 2) over along, lead(letter, 3) over along), ' ', 1)
    from string_to_table(regexp_replace(words, '[^' || unspaced_letters() || ']+', ' ', 'g'), null)
      with ordinality as letters (letter, place)
    window along as (order by place)) pieces (piece)
  where piece <> '' limit 20000);

create function spaced_words(words text) returns text language sql immutable parallel safe
return case when octet_length(words) = length(words) then words
  else regexp_replace(words, '[' || unspaced_letters() || ']+', ' ', 'g') end;

create function has_other_forms(words text) returns boolean language sql immutable parallel safe
return words collate "C" ~ '[^ ]-[^ ]|ves\M|\m(men|women|children|feet|teeth|geese|mice|cacti)\M';

-- Takes `search_words`. The conditions spare most text the slower steps.
create function search_vector(words text) returns tsvector language sql immutable parallel safe
return strip(to_tsvector('every_word', replace(spaced_words(words), '-', ' ') || ' ' || coalesce(
    case when has_other_forms(words) then other_forms(words) end, '')))
  || case when octet_length(words) = length(words) then '' else array_to_tsvector(pieces_of(words)) end;

-- Each word of two letters or more need only begin one.
create function beginnings_of(query tsquery) returns tsquery language sql stable parallel safe
return regexp_replace(query::text, '[^'' ]{2}''', '\&:*', 'g')::tsquery;

-- The slow path of `search_query`.
create function query_word_by_word(config regconfig, words text, as_beginnings boolean) returns tsquery
language plpgsql stable parallel safe set client_min_messages = warning as $$
declare
  wanted tsquery := '';
  forms tsquery;
  word text;
begin
  foreach word in array array_remove(string_to_array(words, ' '), '') loop
    if spaced_words(word) = ' ' then
      forms := case when length(word) < 4 then word || ':*'
        else array_to_string((pieces_of(word))[:length(word) - 3], ' & ') end;
    else
      forms := plainto_tsquery(config, replace(word, '-', ' '));
      if word like '%_-_%' then
        forms := forms || plainto_tsquery(config, replace(word, '-', ''));
      elsif irregular_singular(word) is not null then
        forms := forms || plainto_tsquery(config, irregular_singular(word));
      end if;
      if as_beginnings then
        forms := beginnings_of(forms);
      end if;
    end if;
    wanted := wanted && forms;
  end loop;
  return wanted;
end $$;

-- Takes `search_words`, and asks for each in any of its forms.
create function search_query(config regconfig, words text, as_beginnings boolean) returns tsquery
language plpgsql stable parallel safe as $$
begin
  if octet_length(words) > length(words) or has_other_forms(words) then
    return query_word_by_word(config, words, as_beginnings);
  elsif as_beginnings then
    return beginnings_of(plainto_tsquery(config, replace(words, '-', ' ')));
  end if;
  return plainto_tsquery(config, replace(words, '-', ' '));
end $$;

alter table forum_posts drop words,
  add words tsvector not null generated always as (search_vector(search_words(coalesce(title, '') || ' ' || body))) stored;
create index on forum_posts using gin (words);

-- During an import the statistics still describe an empty shop, in which scanning a table for each product looks cheap.
create or replace function relist(ids bigint[]) returns void language plpgsql set enable_seqscan = off set work_mem = '32MB' as $$
begin
  perform count_facts(ids, -1);
  delete from listings where id = any(ids);
  with source as materialized (
    select p.id, p.department_id, sold.price, sold.repriced_at, sold.skus, search_words(p.name) as name,
      search_words(coalesce(m.name, '')) as maker, search_words(coalesce(sold.sku_text, '')) as sku_text,
      search_words(left(concat_ws(' ', sold.names, described.words,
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

-- Words of the scripts that were cut at their vowel signs.
delete from spellings where octet_length(word) > length(word);
select relist(array(select id from products));
