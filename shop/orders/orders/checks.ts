import { namedParts, type Rule } from '../../foundation/checks/rule.ts';

export const ORDER_RULES: Rule[] = [
  (sql) => sql`
    select format('Order %s was accepted at %s, and its %s parts add up to %s.',
      o.number, o.total, count(p.id), coalesce(sum(p.total), 0)) as problem
    from orders o left join parts p on p.order_id = o.id
    group by o.id having sum(p.total) is distinct from o.total`,
  (sql) => sql`
    select format('%s has a subtotal, discount, tax and total of %s, and its lines and shipping make them %s.',
      name, kept, due) as problem
    from (
      select p.name, array[p.subtotal, p.discount, p.tax, p.total] as kept,
        array[goods, off, line_tax + p.shipping_tax,
          goods - off + p.shipping + case when p.prices_include_tax then 0 else line_tax + p.shipping_tax end]::bigint[] as due
      from ${namedParts(sql)}, lateral (
        select coalesce(sum(unit_price * quantity), 0) as goods, coalesce(sum(discount), 0) as off,
          coalesce(sum(tax), 0) as line_tax
        from lines where part_id = p.id) l) amounts
    where kept <> due`,
  (sql) => sql`
    select format('%s is marked as finished while still at %s, so no workflow will move it on.', name, stage) as problem
    from ${namedParts(sql)} where finished_at is not null and stage not in ('completed', 'cancelled')`,
];

export const STOCK_RULES: Rule[] = [
  (sql) => sql`
    select format('Offer %s (variant %s from supplier %s) has %s reserved, and open parts and checkouts claim %s.',
      o.id, o.variant_id, o.supplier_id, o.reserved, coalesce(claimed, 0)) as problem
    from offers o left join (
      select offer_id, sum(quantity) as claimed from (
        select l.offer_id, l.quantity from lines l join parts p on p.id = l.part_id
        where p.stage not in ('shipped', 'completed', 'cancelled')
        union all select r.offer_id, r.quantity from reservations r join card_visits v on v.id = r.card_visit_id
        where v.status = 'open') claims
      group by offer_id) c on c.offer_id = o.id
    where o.reserved <> coalesce(claimed, 0)`,
];
