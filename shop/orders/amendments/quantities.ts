import type { Transaction } from '../../foundation/database/connection.ts';
import { invalid } from '../../foundation/refusal.ts';
import { endPart } from '../parts/cancellation.ts';
import { type LockedPart, lockPart } from '../parts/lock.ts';
import { splitOff } from '../parts/split.ts';
import { partsNow, unshippedLine } from './lines.ts';
import type { AmendmentRequest } from './request.ts';

const REASON = 'The order was changed to have less.';

/** The units that are no longer wanted are split off and cancelled, so the shipping falls as for any cancellation. */
export async function lowerQuantities(
  tx: Transaction,
  anyPart: LockedPart,
  quantities: NonNullable<AmendmentRequest['quantities']>,
): Promise<string[]> {
  const parts = await partsNow(tx, anyPart);
  const wanted = quantities.map(({ id, quantity }, i) => {
    const { part, line } = unshippedLine(parts, id, `quantities.${i}.id`);
    if (quantities.findIndex((other) => other.id === id) < i)
      throw invalid(`quantities.${i}.id`, `Line ${id} is given twice`);
    if (quantity > line.quantity) {
      throw invalid(
        `quantities.${i}.quantity`,
        `Only ${line.quantity} of ${line.name} are on order. To send more, add goods`,
      );
    }
    return { partId: part.id, line, quantity: line.quantity - quantity };
  });
  const unwanted = wanted.filter(({ quantity }) => quantity > 0);
  for (const id of new Set(unwanted.map(({ partId }) => partId))) {
    const part = await lockPart(tx, anyPart.actor, id);
    const portions = unwanted.filter(({ partId }) => partId === id);
    const isAll = portions.filter(({ line, quantity }) => quantity === line.quantity).length === part.lines.length;
    const cancelled = isAll ? part : await splitOff(tx, part, portions);
    await endPart(tx, cancelled, 'staff', REASON, { kind: 'cancelled', reason: REASON });
  }
  return unwanted.map(({ line, quantity }) => `Leave out ${quantity} × ${line.name}`);
}
