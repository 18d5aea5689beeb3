import type { Transaction } from '../../foundation/database/connection.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import { type LockedPart, lockPartsOf } from '../parts/lock.ts';
import { requireMove } from '../parts/move.ts';
import type { Line } from '../parts/part.ts';

/** The line that a request's `field` names, with its part, which must not have shipped. */
export function unshippedLine(parts: LockedPart[], id: number, field: string): { part: LockedPart; line: Line } {
  const part = parts.find(({ lines }) => lines.some((line) => line.id === id));
  const line = part?.lines.find((line) => line.id === id);
  if (!part || !line) throw invalid(field, `The order has no line ${id}. It may have been changed since`);
  requireMove(part, 'cancelled');
  if (part.cancelRequestedAt)
    throw conflict(`The customer has asked to cancel part ${part.reference}. Settle that first.`);
  return { part, line };
}

/** One change to an order can touch any of its parts, so each begins from the database. */
export function partsNow(tx: Transaction, { actor, orderId }: LockedPart): Promise<LockedPart[]> {
  return lockPartsOf(tx, actor, orderId);
}
