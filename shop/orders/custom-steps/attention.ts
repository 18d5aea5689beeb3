import { type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import { onPart } from '../parts/attention.ts';
import type { Stage } from '../parts/progress.ts';
import { partReference } from '../parts/reference.ts';
import { hasShipped } from '../parts/stages.ts';

interface Paused {
  partId: number;
  orderNumber: string;
  reference: string;
  stage: Stage;
  since: Date;
  step: string;
  reason: string;
}

export const pausedParts: AttentionSource = async (sql) => {
  const parts = await sql<Paused[]>`
    select p.id as part_id, o.number as order_number, ${partReference(sql)} as reference, p.stage, p.paused_at as since, p.paused_by as step,
      (select detail->>'reason' from events where part_id = p.id and kind = 'paused' order by id desc limit 1) as reason
    from parts p join orders o on o.id = p.order_id where p.paused_at is not null order by p.paused_at limit ${FETCH_LIMIT}`;
  return parts.map(({ partId, orderNumber, reference, stage, since, step, reason }) => ({
    partId,
    orderNumber,
    since,
    reason: `The step “${step}” has paused part ${reference}: ${reason}`,
    actions: [
      onPart(partId, 'post', 'resumption', 'Let it go on'),
      ...(hasShipped(stage) ? [] : [onPart(partId, 'get', 'cancellation', 'Cancel part')]),
    ],
  }));
};
