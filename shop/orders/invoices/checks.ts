import type { Rule } from '../../foundation/checks/rule.ts';
import { namedParts } from '../parts/reference.ts';

export const INVOICE_RULES: Rule[] = [
  (sql) => sql`
    select format('The %s numbers should run from 1 to %s. There are %s, and the highest is %s.',
      replace(n.kind, '_', ' '), n.last, count(distinct i.serial), coalesce(max(i.serial), 0)) as problem
    from invoice_numbers n
      left join (select kind, substring(number from '[0-9]+$')::bigint as serial from invoices) i on i.kind = n.kind
    group by n.kind having count(distinct i.serial) <> n.last or coalesce(max(i.serial), 0) <> n.last`,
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
