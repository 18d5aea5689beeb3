import type { Rule } from '../../foundation/checks/rule.ts';
import { namedParts } from '../parts/reference.ts';

export const PAYMENT_RULES: Rule[] = [
  (sql) => sql`
    select format('%s is at %s with a total of %s, and %s was captured in %s.',
      p.name, p.stage, p.total, y.charged, y.gateway_id) as problem
    from ${namedParts(sql)} join payments y on y.part_id = p.id and y.status = 'captured'
    where y.charged > case when p.stage in ('shipped', 'completed') then p.total else 0 end`,
  (sql) => sql`
    select format('%s has finished, and %s that it did not need has not been refunded.', p.name, y.prepaid) as problem
    from ${namedParts(sql)} join payments y on y.part_id = p.id where p.finished_at is not null and y.prepaid > 0`,
  (sql) => sql`
    select format('%s has finished, and its payment %s of %s is still %s.',
      p.name, coalesce(y.gateway_id, y.reference), y.amount, y.status) as problem
    from ${namedParts(sql)} join payments y on y.part_id = p.id
    where p.finished_at is not null and y.status in ('held', 'pending')`,
  (sql) => sql`
    select format('%s was completed with %s of its %s captured, and the rest was not written off.',
      p.name, coalesce(y.charged, 0), p.total) as problem
    from ${namedParts(sql)} left join payments y on y.part_id = p.id and y.status = 'captured'
    where p.stage = 'completed' and p.channel_id is null and coalesce(y.charged, 0) < p.total
      and not exists (select 1 from events where part_id = p.id and kind = 'written_off')`,
];
