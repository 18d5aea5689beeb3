import type { Rule } from '../../foundation/checks/rule.ts';
import { namedParts } from '../../orders/parts/reference.ts';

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
