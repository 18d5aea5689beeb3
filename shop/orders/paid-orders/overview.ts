/** A paid order, as staff and other programs are shown it. */
import type { Sql } from '../../foundation/database/connection.ts';
import type { Order } from '../orders/orders.ts';
import { paidOf, refundedOf } from './amounts.ts';
import { type PaidOrder, paidOrderOf } from './paid-order.ts';
import { type LineUnits, unitsOf } from './units.ts';

export interface PaidOverview extends PaidOrder {
  units: LineUnits[];
  /** For the whole order, in the channel's currency. */
  paid: number;
  refunded: number;
}

/** Undefined for one of the shop's own orders, which costs no query. */
export async function paidOverviewOf(sql: Sql, order: Order): Promise<PaidOverview | undefined> {
  const paid = order.channelId === null ? undefined : await paidOrderOf(sql, order.id);
  if (!paid) return undefined;
  const { report, handling } = paid;
  return { ...paid, units: unitsOf(report, handling, order.parts), paid: paidOf(report), refunded: refundedOf(report) };
}

type ChannelView = Pick<PaidOrder, 'owed' | 'unsupplied'> & {
  id: number;
  name: string;
  reference: string;
  number: string;
  problems: string[];
};

/** An order's `channel`, in the API and in webhooks. */
export function channelViewOf({
  channelId: id,
  channelName: name,
  report,
  problems,
  owed,
  unsupplied,
}: PaidOrder): ChannelView {
  const { reference, number } = report;
  return { id, name, reference, number, owed, unsupplied, problems: problems.map(({ text }) => text) };
}
