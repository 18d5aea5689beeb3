/** A warning, a hold or a doubtful address that comes after the parts were made pauses them, as a custom step would. */
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { isUnshipped } from '../amendments/unshipped.ts';
import { pausePart } from '../custom-steps/answers.ts';
import { recordEvent } from '../parts/events.ts';
import type { LockedPart } from '../parts/lock.ts';
import { changePart } from '../parts/move.ts';
import { addNotice } from './changes.ts';
import { type LockedPaidOrder, type PaidOrder, paidOrderOf } from './paid-order.ts';

/** A merchant's step cannot have a space in its name, so none can have this one. */
const NAME = 'channel check';

/** Staff who let a paused part go on have overruled what paused it. */
export async function noteOverruling(sql: Sql, paid: PaidOrder): Promise<void> {
  const { handling } = paid;
  if (!handling.pause || !(await wasLetThrough(sql, paid))) return;
  handling.overruled = [...handling.overruled, ...handling.pause.reasons];
  handling.pause = null;
}

/** With no reasons left, the parts go on by themselves. */
export async function pauseFor(
  tx: Transaction,
  paid: LockedPaidOrder,
  parts: LockedPart[],
  reasons: string[],
): Promise<void> {
  const { handling } = paid;
  const open = parts.filter((part) => isUnshipped(part) && !part.cancelRequestedAt);
  if (reasons.length === 0 || open.length === 0) {
    handling.pause = null;
    for (const part of parts.filter(({ pausedBy }) => pausedBy === NAME)) {
      await changePart(tx, part, { pausedAt: null, pausedBy: null, pauseDueAt: null });
      await recordEvent(tx, part, { kind: 'resumed', step: NAME }, 'partResumed');
    }
    return;
  }
  for (const reason of reasons.filter((one) => !handling.pause?.reasons.includes(one))) {
    for (const { reference, supplierName } of open.filter(({ clearedAt }) => clearedAt))
      addNotice(
        paid,
        `${reason} ${supplierName} has already been told to ship part ${reference}. To stop it, ask to cancel it.`,
      );
  }
  handling.pause = { reasons, afterEventId: handling.pause?.afterEventId ?? (await newestEventOf(tx, paid.orderId)) };
  for (const part of open.filter(canPause)) await pausePart(tx, part, NAME, reasons.join(' '));
}

/** For a part that was split off, or let go by another step, since its order was paused. */
export async function pauseIfChannelSays(tx: Transaction, part: LockedPart): Promise<void> {
  if (part.channelId === null || !canPause(part)) return;
  const paid = await paidOrderOf(tx, part.orderId);
  if (paid?.handling.pause && !(await wasLetThrough(tx, paid)))
    await pausePart(tx, part, NAME, paid.handling.pause.reasons.join(' '));
}

function canPause({ pausedAt, clearedAt }: LockedPart): boolean {
  return !pausedAt && !clearedAt;
}

async function wasLetThrough(sql: Sql, { orderId, handling }: PaidOrder): Promise<boolean> {
  const [event] = await sql`
    select 1 from parts p join events e on e.part_id = p.id
    where p.order_id = ${orderId} and e.id > ${handling.pause?.afterEventId ?? 0} and e.kind = 'resumed'
      and e.detail ->> 'step' = ${NAME} limit 1`;
  return event !== undefined;
}

async function newestEventOf(sql: Sql, orderId: number): Promise<number> {
  const rows = await sql<{ id: number }[]>`
    select max(e.id) as id from parts p join events e on e.part_id = p.id where p.order_id = ${orderId}`;
  return only(rows).id;
}
