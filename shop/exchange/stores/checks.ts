import type { Rule } from '../../foundation/checks/rule.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import { namedParts } from '../../orders/parts/reference.ts';

export const STORE_RULES: Rule[] = [
  // A shipment commits with a job, which stays until there is a write. A replacement has none of the store's lines.
  (sql, { longAgo }) => sql`
    select format('%s has shipped, and nothing is going to tell %s.', p.name, h.name) as problem
    from ${namedParts(sql)} join orders o on o.id = p.order_id join paid_orders x on x.order_id = o.id
      join store_orders known on known.order_id = o.id join stores s on s.id = known.store_id
      join channels h on h.id = s.id join connections c on c.id = s.connection_id and not c.is_paused
    where p.shipped_at < ${longAgo} and o.email <> ${ERASED} and (known.dismissed_at >= p.shipped_at) is not true
      and not exists (select from store_writes where part_id = p.id)
      and not exists (select from store_jobs where store_id = s.id and reference = known.reference)
      and exists (
        select from lines l
          join jsonb_to_recordset(x.report -> 'lines') as line (id text, wanted bigint, fulfilled bigint)
          on line.id = l.channel_line_id
        where l.part_id = p.id and line.fulfilled < line.wanted)`,
  (sql) => sql`
    select format('Order %s has had %s of line %s refunded in %s, and only %s were bought.',
      o.number, refunded.quantity, refunded.id, h.name, coalesce(bought.quantity, 0)) as problem
    from (
        select w.order_id, line.id, sum(line.quantity) as quantity
        from store_writes w, jsonb_to_recordset(w.lines) as line (id text, quantity bigint)
        where w.kind = 'refund' and w.status = 'done' group by 1, 2) refunded
      join paid_orders x using (order_id) join orders o on o.id = x.order_id join channels h on h.id = x.channel_id
      left join lateral jsonb_to_recordset(x.report -> 'lines') as bought (id text, quantity bigint)
        on bought.id = refunded.id
    where refunded.quantity > coalesce(bought.quantity, 0)`,
];
