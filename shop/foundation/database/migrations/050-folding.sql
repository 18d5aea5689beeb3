-- `folded` learns the apostrophes, widths and optional marks of more scripts, and what was stored with it is made again.

-- Forum names stay unique by the old rule, since two that exist may be one by the new.
create function folded_name(text) returns text language sql immutable parallel safe
return lower(regexp_replace(normalize($1, nfd), '[\u0300-\u036f]', '', 'g'));
drop index forum_posters_folded_idx;
create unique index on forum_posters (folded_name(name));

-- The slow path of `folded`, for text that is not ASCII.
create function folded_unicode(t text) returns text language sql immutable strict parallel safe
return normalize(translate(lower(regexp_replace(
  -- Apostrophes and trade marks go first, or they would decompose into spaces and letters.
  normalize(regexp_replace(t, '[‘’ʻʼ´′＇™®©]', '', 'g'), nfkd),
  -- Accents, invisible characters, and the vowel signs that Hebrew, Arabic and Syriac usually leave out.
  -- Other marks stay, since they change the word.
  '[''\u0300-\u036f\u00ad\u200c-\u200f\ufe00-\ufe0f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7'
  '\u0610-\u061a\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u0730-\u074a]', '', 'g')),
  -- Dashes; the final sigma; Arabic and Persian forms of one letter; their digits.
  U&'\2010\2012\2013\2014\2212' || U&'\03c2' || U&'\0671\0649\06cc\06a9\0629' || '٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹',
  '-----' || U&'\03c3' || U&'\0627\064a\064a\0643\0647' || '01234567890123456789'), nfc);

drop index products_name_trigrams, variants_sku_trigrams, variants_name_trigrams, offers_code_trigrams, customers_folded_idx;

-- Text as a search compares it: in lower case, without accents or apostrophes, and in one width.
create or replace function folded(text) returns text language sql immutable parallel safe
return case when octet_length($1) = length($1) then lower(replace($1, '''', '') collate "C") collate "default"
  else folded_unicode($1) end;

create index products_name_trigrams on products using gin (folded(name) gin_trgm_ops);
create index variants_sku_trigrams on variants using gin (folded(sku) gin_trgm_ops);
create index variants_name_trigrams on variants using gin (folded(name) gin_trgm_ops) with (fastupdate = off) where name <> '';
create index offers_code_trigrams on offers using gin (folded(code) gin_trgm_ops) with (gin_pending_list_limit = 256)
  where code is not null;
create index on customers using gin (folded(email || ' ' || name) gin_trgm_ops);

-- Setting a column to itself makes `search_text` again.
update orders set email = email
where search_text <> folded(email || ' ' || (shipping_address ->> 'name') || ' ' || (billing_address ->> 'name'));
