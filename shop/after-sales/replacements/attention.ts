import { type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import { onPart } from '../../orders/parts/attention.ts';
import { partReference } from '../../orders/parts/reference.ts';

interface Unsent {
  partId: number;
  orderNumber: string;
  reference: string;
  since: Date;
  paidId: number;
  replacedId: number;
  isPaidInChannel: boolean;
}

/** Unlike any other cancelled part, a replacement that nobody supplied leaves a customer who has paid without goods. */
export const unsentReplacements: AttentionSource = async (sql) => {
  const parts = await sql<Unsent[]>`
    select p.id as part_id, o.number as order_number, ${partReference(sql)} as reference, p.stage_since as since,
      p.replaces_id as paid_id, replaced.part_id as replaced_id, o.channel_id is not null as is_paid_in_channel
    from parts p join orders o on o.id = p.order_id, lateral (
      select was.part_id from lines l join lines was on was.id = l.replaces_line_id where l.part_id = p.id limit 1) replaced
    where p.replaces_id is not null and p.stage = 'cancelled' and p.cancel_cause not in ('customer', 'staff')
      and not exists (
        select from events where part_id in (p.id, p.replaces_id, replaced.part_id)
          and kind in ('replaced', 'refund_requested', 'replacement_dropped')
          and id > (select max(id) from events where part_id = p.id and kind in ('refused', 'unanswered', 'cancelled')))
    order by p.stage_since limit ${FETCH_LIMIT}`;
  return parts.map(({ reference, paidId, replacedId, isPaidInChannel, ...where }) => ({
    ...where,
    reason: `The replacement ${reference} was cancelled, and the customer is still without its goods.`,
    actions: [
      ...(isPaidInChannel
        ? []
        : [{ label: 'Refund instead', href: `/office/refunds/new/${paidId}`, method: 'get' } as const]),
      onPart(replacedId, 'get', 'replacements', 'Send another'),
      onPart(where.partId, 'post', 'dismissal', 'Nothing more is owed'),
    ],
  }));
};
