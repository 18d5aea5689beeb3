import { type AttentionItem, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { selectReturns } from './return.ts';

/** The returns that wait for the owner, longest first. */
export async function returnsNeedingAttention(sql: Sql): Promise<AttentionItem[]> {
  const waiting = sql`r.stage in ('requested', 'received') order by r.stage_since limit ${FETCH_LIMIT}`;
  return (await selectReturns(sql, waiting)).map(({ id, partId, orderNumber, reference, stage, stageSince }) => {
    const [reason, label] =
      stage === 'requested'
        ? [`The customer is waiting for an answer to return ${reference}.`, 'Approve or decline']
        : [
            `The goods of return ${reference} have arrived, and the customer is waiting for a refund.`,
            'Refund or close',
          ];
    return {
      partId,
      orderNumber,
      since: stageSince,
      reason,
      actions: [{ label, href: `/office/returns/${id}`, method: 'get' }],
    };
  });
}
