-- Numbers have no gaps, so every capture shares one counter. It is taken as the transaction commits, and is never held
-- while PostgreSQL waits for a process. Until then a document has no number, and no other transaction can see it.
alter table invoices alter number drop not null;

create function number_invoice() returns trigger language plpgsql as $$
declare
  serial text;
begin
  update invoice_numbers set last = last + 1 where kind = new.kind returning last::text into serial;
  -- The id and the time are taken again, so that both rise with the number.
  update invoices set id = default, issued_at = clock_timestamp(),
    number = case kind when 'invoice' then 'INV-' else 'CN-' end || lpad(serial, greatest(6, length(serial)), '0')
  where id = new.id;
  return null;
end $$;
create constraint trigger numbered after insert on invoices initially deferred
  for each row when (new.number is null) execute function number_invoice();

drop trigger append_only on invoices;
create trigger append_only before delete or truncate on invoices execute function refuse_change();
create trigger final_once_numbered before update on invoices
  for each row when (old.number is not null) execute function refuse_change();
