import type { Rule } from '../../foundation/checks/rule.ts';
import { namedParts } from '../parts/reference.ts';

export const INVOICE_RULES: Rule[] = [
  (sql) => sql`
    select format('The %s numbers%s should run from 1 to %s. There are %s, and the highest is %s.',
      replace(kind, '_', ' '), ' of series ' || nullif(name, ''), coalesce(s.last, 0),
      count(distinct i.serial), coalesce(max(i.serial), 0)) as problem
    from (
      select kind, name,
        coalesce(lead(issued_before) over (partition by kind order by position), last) - issued_before as last
      from invoice_series join invoice_numbers using (kind)) s
    full join (
      select kind, coalesce(substring(number from '-(.+)-'), '') as name,
        substring(number from '[0-9]+$')::bigint as serial
      from invoices) i using (kind, name)
    group by kind, name, s.last
    having count(distinct i.serial) <> coalesce(s.last, 0) or coalesce(max(i.serial), 0) <> coalesce(s.last, 0)`,
  (sql) => sql`
    select format('%s had %s captured, and is invoiced for %s.', p.name, coalesce(y.charged, 0), coalesce(i.total, 0)) as problem
    from ${namedParts(sql)} left join payments y on y.part_id = p.id and y.status = 'captured'
      left join invoices i on i.part_id = p.id and i.kind = 'invoice'
    where coalesce(y.charged, 0) <> coalesce(i.total, 0)`,
  (sql) => sql`
    select format('%s has refund %s of %s, and a credit note for %s.', p.name, r.id, r.amount, coalesce(i.total, 0)) as problem
    from refunds r join ${namedParts(sql)} on p.id = r.part_id left join invoices i on i.refund_id = r.id
    -- The note is issued once the gateway has first said yes or no.
    where coalesce(i.total, 0) <> case
      when r.kind = 'overpayment' or (r.stage in ('requested', 'pending') and r.attempt = 1) then 0 else r.amount end`,
];
