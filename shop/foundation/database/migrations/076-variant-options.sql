-- A column with a default cannot be added while this depends on the table's row type. It is made again as it was.
drop function price_now;

alter table variants
  -- Pairs, since an object would lose their order: [["Size", "M"], ["Colour", "Red"]].
  add column options jsonb not null default '[]' check (jsonb_typeof(options) = 'array'),
  add column barcode text,
  -- Its own picture, which is one of its product's.
  add column picture_id bigint references images on delete set null;
create index on variants (picture_id) where picture_id is not null;

-- What a variant sells for now. Every page and every order takes its price from here.
create function price_now(v variants) returns bigint language sql stable parallel safe
  return case
    when v.promo_price < v.price and coalesce(v.promo_from <= now(), true) and coalesce(now() < v.promo_until, true)
    then v.promo_price else v.price end;

alter table products add column tags text[] not null default '{}';
