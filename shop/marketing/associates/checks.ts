import type { Rule } from '../../foundation/checks/rule.ts';
import { namedParts } from '../../orders/parts/reference.ts';

export const COMMISSION_RULES: Rule[] = [
  (sql) => sql`
    select format('%s: its commission is %s, and the ledger has %s.', p.name, kept, posted) as problem
    from (
      select part_id, sum(kept) as kept, sum(posted) as posted from (
        select part_id, kept, 0 as posted from commissions
        union all select e.part_id, 0, g.amount from ledger_entries e join ledger_postings g on g.entry_id = e.id
        where g.account = 'commission') amounts
      group by part_id having sum(kept) <> sum(posted)) sides
      join ${namedParts(sql)} on p.id = sides.part_id`,
  (sql, { longAgo }) => sql`
    select format('%s: its commission has waited too long to be booked. Is the worker running?', p.name) as problem
    from ${namedParts(sql)} where p.id in (select part_id from commission_queue where at < ${longAgo})`,
];
