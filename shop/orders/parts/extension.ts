import { z } from 'zod';
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { wholeNumber } from '../../foundation/fields.ts';
import { conflict } from '../../foundation/refusal.ts';
import { DAY } from '../../foundation/time/duration.ts';
import { waitUntil } from './deadlines.ts';
import { recordEvent } from './events.ts';
import { lockPart } from './lock.ts';
import { changePart } from './move.ts';

export const extension = z.strictObject({
  days: wholeNumber('the number of days', 1, 90).describe('Counted from now'),
});

/** Gives whoever is being waited for until so many days from now. It never shortens a wait. */
export async function extendDeadline(
  tx: Transaction,
  actor: Actor,
  id: number,
  { days }: z.infer<typeof extension>,
): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (!part.deadlineAt || part.stage === 'backordered')
    throw conflict(`Part ${part.reference} has no deadline to extend.`);
  const until = new Date(Math.max(Date.now() + days * DAY, part.deadlineAt.getTime()));
  await changePart(tx, part, waitUntil(part, until));
  await recordEvent(tx, part, { kind: 'deadline_extended', until: until.toISOString() }, 'deadlineExtended');
}
