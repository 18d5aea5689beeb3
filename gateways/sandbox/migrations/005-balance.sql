-- What the account is charged, and the currency that it is paid in if that is not the charge's. Null is neither.
alter table sandbox.account add fees json, add settlement json;

create index on sandbox.objects (position) where kind = 'balance_transaction';

-- What has moved the balance so far.
insert into sandbox.objects (id, kind, body)
select id, 'balance_transaction', json_build_object(
  'id', id, 'object', 'balance_transaction', 'created', floor(extract(epoch from now())), 'livemode', false,
  'type', case kind when 'dispute' then 'adjustment' else kind end, 'reporting_category', kind, 'balance_type', 'payments',
  'amount', amount, 'fee', 0, 'net', amount, 'currency', currency, 'exchange_rate', null, 'status', 'available', 'source', source)
from (
  select 'txn_' || replace(gen_random_uuid()::text, '-', '') as id, id as source, kind, position, body->>'currency' as currency,
    case
      when kind = 'charge' then (body->>'amount_captured')::bigint
      when kind = 'dispute' and body->'balance_transactions' is not null then
        (select sum((moved->>'amount')::bigint) from json_array_elements(body->'balance_transactions') moved)
      when body->>'status' in ('pending', 'succeeded', 'needs_response', 'under_review', 'lost') then -(body->>'amount')::bigint
    end as amount
  from sandbox.objects where kind in ('charge', 'refund', 'dispute')) earlier
where amount <> 0 order by position;
