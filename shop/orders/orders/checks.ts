import type { Rule } from '../../foundation/checks/rule.ts';
import { namedParts } from '../parts/reference.ts';

export const ORDER_RULES: Rule[] = [
  (sql) => sql`
    select format('Order %s was accepted at %s, and its %s parts add up to %s.',
      o.number, o.total, count(p.id), coalesce(sum(p.total), 0)) as problem
    from orders o left join parts p on p.order_id = o.id
    group by o.id having coalesce(sum(p.total), case when o.channel_id is not null then 0 end) is distinct from o.total`,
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
    select format('%s has %s of tax on %s, and its named rates add up to %s.', p.name, item.tax, item.name, named.tax) as problem
    from ${namedParts(sql)}, lateral (
      select name, tax, taxes from lines where part_id = p.id
      union all select 'its shipping', p.shipping_tax, jsonb_path_query_array(p.shipping_shares, '$[*].taxes[*]')) item,
      lateral (select coalesce(sum((rate ->> 'tax')::bigint), 0) as tax from jsonb_array_elements(item.taxes) rate) named
    where item.taxes is not null and item.tax <> named.tax`,
  (sql) => sql`
    select format('%s is marked as finished while still at %s, so no workflow will move it on.', name, stage) as problem
    from ${namedParts(sql)} where finished_at is not null and stage not in ('completed', 'cancelled')`,
];
