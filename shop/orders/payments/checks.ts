import { namedParts, type Rule } from '../../foundation/checks/rule.ts';

export const PAYMENT_RULES: Rule[] = [
  (sql) => sql`
    select format('%s is at %s with a total of %s, and %s was captured in %s.',
      p.name, p.stage, p.total, y.captured, y.gateway_id) as problem
    from ${namedParts(sql)} join payments y on y.part_id = p.id and y.status = 'captured'
    where p.stage not in ('shipped', 'completed') or y.captured > p.total`,
  (sql) => sql`
    select format('%s has finished, and its payment %s of %s is still %s.',
      p.name, coalesce(y.gateway_id, y.reference), y.amount, y.status) as problem
    from ${namedParts(sql)} join payments y on y.part_id = p.id
    where p.finished_at is not null and y.status in ('held', 'pending')`,
  (sql) => sql`
    select format('%s was completed with %s of its %s captured, and the rest was not written off.',
      p.name, coalesce(y.captured, 0), p.total) as problem
    from ${namedParts(sql)} left join payments y on y.part_id = p.id and y.status = 'captured'
    where p.stage = 'completed' and coalesce(y.captured, 0) < p.total
      and not exists (select 1 from events where part_id = p.id and kind = 'written_off')`,
];

export const REFUND_RULES: Rule[] = [
  (sql) => sql`
    select format('%s has refunds of %s, and only %s was captured.', p.name, r.amount, coalesce(y.captured, 0)) as problem
    from (select part_id, sum(amount) as amount from refunds group by part_id) r
      join ${namedParts(sql)} on p.id = r.part_id left join payments y on y.part_id = p.id and y.status = 'captured'
    where r.amount > coalesce(y.captured, 0)`,
  (sql) => sql`
    select format('%s has %s of line %s refunded, and only %s were sold.', p.name, r.quantity, l.id, l.quantity) as problem
    from (select line_id, sum(quantity) as quantity from refund_lines group by line_id) r
      join lines l on l.id = r.line_id join ${namedParts(sql)} on p.id = l.part_id
    where r.quantity > l.quantity`,
];

export const INVOICE_RULES: Rule[] = [
  (sql) => sql`
    select format('The %s numbers should run from 1 to %s. There are %s, and the highest is %s.',
      replace(n.kind, '_', ' '), n.last, count(distinct i.serial), coalesce(max(i.serial), 0)) as problem
    from invoice_numbers n
      left join (select kind, substring(number from '[0-9]+$')::bigint as serial from invoices) i on i.kind = n.kind
    group by n.kind having count(distinct i.serial) <> n.last or coalesce(max(i.serial), 0) <> n.last`,
  (sql) => sql`
    select format('%s had %s captured, and is invoiced for %s.', p.name, coalesce(y.captured, 0), coalesce(i.total, 0)) as problem
    from ${namedParts(sql)} left join payments y on y.part_id = p.id and y.status = 'captured'
      left join invoices i on i.part_id = p.id and i.kind = 'invoice'
    where coalesce(y.captured, 0) <> coalesce(i.total, 0)`,
  (sql) => sql`
    select format('%s has refund %s of %s, and a credit note for %s.', p.name, r.id, r.amount, coalesce(i.total, 0)) as problem
    from refunds r join ${namedParts(sql)} on p.id = r.part_id left join invoices i on i.refund_id = r.id
    -- The note is issued once the gateway has first said yes or no.
    where coalesce(i.total, 0) <> case when r.stage in ('requested', 'pending') and r.attempt = 1 then 0 else r.amount end`,
];
