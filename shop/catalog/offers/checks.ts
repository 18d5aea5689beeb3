import type { Rule } from '../../foundation/checks/rule.ts';

export const STOCK_RULES: Rule[] = [
  (sql) => sql`
    select format('Offer %s (variant %s from supplier %s) has %s reserved, and open parts and checkouts claim %s.',
      o.id, o.variant_id, o.supplier_id, o.reserved, coalesce(claimed, 0)) as problem
    from offers o left join (
      select offer_id, sum(quantity) as claimed from (
        select l.offer_id, l.quantity from lines l join parts p on p.id = l.part_id
        where p.stage not in ('shipped', 'completed', 'cancelled')
        union all select r.offer_id, r.quantity from reservations r join card_sessions v on v.id = r.card_session_id
        where v.status = 'open') claims
      group by offer_id) c on c.offer_id = o.id
    where o.reserved <> coalesce(claimed, 0)`,
];
