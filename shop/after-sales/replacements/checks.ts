import type { Rule } from '../../foundation/checks/rule.ts';
import { namedParts } from '../../orders/parts/reference.ts';

export const REPLACEMENT_RULES: Rule[] = [
  (sql) => sql`
    select format('%s is a replacement, and has a total of %s.', name, total) as problem
    from ${namedParts(sql)} where replaces_id is not null and total <> 0`,
  (sql) => sql`
    select format('%s has %s of line %s replaced, and only %s were sent.', p.name, r.quantity, l.id, l.quantity) as problem
    from (
      select replaces_line_id, sum(quantity) as quantity from lines join parts on parts.id = part_id
      where replaces_line_id is not null and stage <> 'cancelled' group by replaces_line_id) r
      join lines l on l.id = r.replaces_line_id join ${namedParts(sql)} on p.id = l.part_id
    where r.quantity > l.quantity`,
];
