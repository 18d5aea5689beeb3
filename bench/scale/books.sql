-- Each completed part has two entries: the shipment, numbered 2n - 1, and the sale, numbered 2n.
insert into ledger_entries (id, key, at, description, actor, order_id, part_id, size) overriding system value
select 2 * id - back, occasion || id, at, words || order_id + 1000 || '-' || position, 'Waybill', order_id, id, size
from (
  select *, unnest('{1,0}'::int[]) as back, unnest('{shipment:,sale:}'::text[]) as occasion,
    unnest('{"Goods shipped for ","Sale of "}'::text[]) as words, unnest('{2,4}'::int[]) as size
  from sold where stage = 'completed') booked;
select setval(pg_get_serial_sequence('ledger_entries', 'id'), 2 * max(id)) from sold;

insert into ledger_postings (entry_id, account, amount, at)
select 2 * id - unnest('{1,1,0,0,0,0}'::int[]),
  unnest(array['cost_of_goods', 'supplier-' || supplier_id, 'gateway', 'sales', 'shipping', 'tax']),
  unnest(array[cost, -cost, price + tax + 350, -price, -350, -tax]), at
from sold where stage = 'completed';

insert into ledger_totals (account, month, amount)
select account, date_trunc('month', at, 'UTC'), sum(amount) from ledger_postings group by 1, 2;

insert into invoices (kind, number, part_id, total, content, issued_at)
select 'invoice', 'INV-' || lpad(serial, greatest(6, length(serial)), '0'), id, price + tax + 350, format('{
    "seller": {"name": "Shop", "address": "", "taxNumber": "", "email": null}, "reference": "%s-%s", "currency": "GBP",
    "buyer": {"name": "Buyer %s", "line1": "1 High Street", "city": "Leeds", "country": "GB"}, "pricesIncludeTax": false,
    "destination": {"country": "GB", "region": ""}, "items": [], "waived": 0,
    "taxes": [{"name": "VAT", "rate": "20", "region": "", "net": %s, "tax": %s}]}', order_id + 1000, position, buyer, price, tax)::jsonb, at
from (select *, (row_number() over ())::text as serial from sold where stage = 'completed') paid;
update invoice_numbers set last = (select count(*) from sold where stage = 'completed') where kind = 'invoice';
