-- Numbers that were issued after a backup are not in it, so each restore starts a series: INV-<series>-000001.
-- invoice_numbers goes on counting every document, and a series is numbered from where that count then stood.
alter table restores
  add id bigint generated always as identity,
  add series text unique,
  add invoices_before bigint,
  add credit_notes_before bigint;

create view invoice_series as
select 0::bigint as position, kind, '' as name, 0::bigint as issued_before from invoice_numbers
union all
select id, kind, series, case kind when 'invoice' then invoices_before else credit_notes_before end
from restores, invoice_numbers where series is not null;

create or replace function number_invoice() returns trigger language plpgsql as $$
declare
  issued bigint;
  series text;
  serial text;
begin
  update invoice_numbers set last = last + 1 where kind = new.kind returning last into issued;
  select nullif(name, ''), (issued - issued_before)::text into series, serial
  from invoice_series where kind = new.kind order by position desc limit 1;
  -- The id and the time are taken again, so that both rise with the number.
  update invoices set id = default, issued_at = clock_timestamp(), number = concat_ws('-',
    case kind when 'invoice' then 'INV' else 'CN' end, series, lpad(serial, greatest(6, length(serial)), '0'))
  where id = new.id;
  return null;
end $$;
