-- `missing`: the gateway no longer knows the hold, as after a change of keys.
alter table payments
  drop constraint payments_status_check,
  add constraint payments_status_check
    check (status in ('pending', 'held', 'declined', 'void', 'captured', 'released', 'missing')),
  -- A capture made in the gateway's dashboard may come early, or be too large. Of `captured`, this much waits for the
  -- part to end, this much is the customer's and has a refund, and the rest has paid for the sale.
  add prepaid bigint not null default 0 check (prepaid >= 0),
  add overpaid bigint not null default 0 check (overpaid >= 0),
  add charged bigint not null generated always as (captured - prepaid - overpaid) stored;
create index on payments (created_at) where status = 'void';

drop trigger earns on payments;
create trigger earns after update of status, prepaid on payments for each row
  when (new.status = 'captured') execute function queue_commission();

alter table refunds
  -- `amount`: made in the gateway's dashboard, for no goods in particular. `overpayment`: never part of the sale.
  add kind text not null default 'goods' check (kind in ('goods', 'amount', 'overpayment')),
  -- The rows of its credit note besides goods and shipping.
  add adjustments jsonb not null default '[]',
  -- Until then the gateway may still complete a call that it answered with an error, so no other is made.
  add send_after timestamptz,
  -- Goods for which nothing was paid can still be credited by their supplier.
  drop constraint refunds_amount_check,
  add constraint refunds_amount_check check (amount > 0 or (amount = 0 and supplier_credit > 0)),
  -- One refund in the dashboard can pay several that had failed.
  drop constraint refunds_gateway_id_key;
