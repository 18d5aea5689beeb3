import type { Sql } from '../../foundation/database/connection.ts';
import type { AmendmentOutcome } from '../parts/amendment-events.ts';
import type { AmendmentRequest } from './request.ts';

export interface Amendment {
  id: number;
  orderId: number;
  /** Its place among the order's amendments, from 1. */
  position: number;
  request: AmendmentRequest;
  /** What changes, a sentence each, in words for the customer. */
  summary: string[];
  status: 'made' | 'waiting' | AmendmentOutcome;
  /** What it adds to the price. Negative if it takes something off. */
  difference: number;
  dueAt: Date | null;
  stoppedOriginIds: number[];
}

/** Oldest first. */
export function amendmentsOf(sql: Sql, orderId: number): Promise<Amendment[]> {
  return sql<Amendment[]>`
    select id, order_id, position, request, summary, status, difference, due_at, to_json(stopped_origin_ids) as stopped_origin_ids
    from amendments where order_id = ${orderId} order by position`;
}

/** The one that waits for the customer, if any. Most orders have none, which their parts tell without a query. */
export async function waitingAmendment(
  sql: Sql,
  [part]: readonly { orderId: number; amendmentDueAt: Date | null }[],
): Promise<Amendment | undefined> {
  if (!part?.amendmentDueAt) return undefined;
  return (await amendmentsOf(sql, part.orderId)).find(({ status }) => status === 'waiting');
}
