import type { Rule } from '../../foundation/checks/rule.ts';

export const AMENDMENT_RULES: Rule[] = [
  (sql) => sql`
    select format('Order %s totals %s, and its last amendment left it at %s.', o.number, o.total, a.order_total) as problem
    from (
      select distinct on (order_id) order_id, order_total from amendments
      where order_total is not null order by order_id, settled_at desc) a
      join orders o on o.id = a.order_id
    where o.total <> a.order_total and o.channel_id is null`,
  (sql, { longAgo }) => sql`
    select format('Order %s has an amendment that should have lapsed at %s.', o.number, date_trunc('second', a.due_at)) as problem
    from amendments a join orders o on o.id = a.order_id where a.status = 'waiting' and a.due_at < ${longAgo}`,
];
