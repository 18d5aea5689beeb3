import type { Sql } from '../../foundation/database/connection.ts';
import { sum } from '../../foundation/money/share.ts';
import { shippingItems, worthOf } from '../../orders/invoices/content.ts';
import type { Part } from '../../orders/parts/part.ts';
import { disputesOf } from '../disputes/dispute.ts';
import type { ReturnStage } from '../return-stages.ts';
import { isUnderWay } from '../return-stages.ts';
import { itemsRefunded, quantityOf, type Units, withLineNames } from '../units.ts';
import { type Refund, refundsOf } from './refund.ts';

/** What is left to refund of a part. Units that are in a return are refunded through that return. */
export interface Refundable {
  earlier: Refund[];
  lines: Units[];
  shipping: boolean;
  /** The capture, less every refund. One that has failed is still owed, so it counts. */
  amount: number;
  /** Why nothing can be refunded, if that is so. */
  obstacle: string | undefined;
}

export async function refundableOf(sql: Sql, part: Part, returnId: number | null = null): Promise<Refundable> {
  const [capture, earlier, returns, disputes] = await Promise.all([
    captureOf(sql, part.id),
    refundsOf(sql, [part.id]),
    returnedUnitsOf(sql, part.id),
    disputesOf(sql, [part.id]),
  ]);
  const claims = [...earlier, ...returns.filter(({ id, stage }) => id !== returnId && isUnderWay(stage))];
  const amount = (capture?.captured ?? 0) - sum(earlier.map((refund) => refund.amount));
  const obstacles: [boolean, string][] = [
    [!capture, 'has not been charged, so there is nothing to refund'],
    [amount === 0, 'has been refunded in full'],
    [disputes.some(({ status }) => status === 'open'), 'is disputed: the bank holds the money until it decides'],
    [disputes.some(({ status }) => status === 'lost'), 'was disputed, and the bank has given the money back already'],
  ];
  const obstacle = obstacles.find(([applies]) => applies)?.[1];
  return {
    earlier,
    lines: part.lines.map((line) => ({ id: line.id, quantity: line.quantity - quantityOf(line, claims) })),
    shipping: part.shipping > 0 && !earlier.some((refund) => refund.withShipping),
    amount,
    obstacle: obstacle && `Part ${part.reference} ${obstacle}.`,
  };
}

function returnedUnitsOf(sql: Sql, partId: number): Promise<{ id: number; stage: ReturnStage; lines: Units[] }[]> {
  return sql`
    select r.id, r.stage, json_agg(json_build_object('id', l.line_id, 'quantity', l.quantity)) as lines
    from returns r join return_lines l on l.return_id = r.id where r.part_id = ${partId} group by r.id`;
}

export async function captureOf(
  sql: Sql,
  partId: number,
): Promise<{ gatewayId: string; captured: number } | undefined> {
  const [capture] = await sql<{ gatewayId: string; captured: number }[]>`
    select gateway_id, captured from payments where part_id = ${partId} and status = 'captured'`;
  return capture;
}

/** For a form: what refunding all of each of these would give back, and what the shipping would. */
export function refundChoices(
  part: Part,
  left: Refundable,
  wanted: Units[],
): { lines: (Units & { name: string; worth: number })[]; shipping: number } {
  const lines = withLineNames(
    part,
    wanted.filter(({ quantity }) => quantity > 0),
  ).map((units) => {
    const next = { ...units, skipped: quantityOf(units, left.earlier) };
    return { ...units, worth: worthOf(itemsRefunded(part, { lines: [next], withShipping: false })) };
  });
  return { lines, shipping: left.shipping ? worthOf(shippingItems(part)) : 0 };
}
