-- What a packing slip tells customs. All of it is optional, and a supplier with no country ships from the shop's.
alter table products
  add column customs_description text,
  add column hs_code text,
  add column origin_country text;

alter table suppliers add column ships_from text;
