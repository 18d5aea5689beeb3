-- A telephone number's digits, without its extension or the zeros that are dialled before it.
create function phone_digits(phone text) returns text language sql immutable parallel safe
return ltrim(regexp_replace(phone, '[xXeE].*|\(0\)|[^0-9]', '', 'g'), '0');

-- One number may be written with or without its country's code, so it is looked up by its end.
create index on orders (right(phone_digits(shipping_address ->> 'phone'), 7)) where shipping_address ->> 'phone' <> '';
create index on orders (right(phone_digits(billing_address ->> 'phone'), 7)) where billing_address ->> 'phone' <> '';
create index on lines (lower(sku));
create index on customers (created_at, id);
