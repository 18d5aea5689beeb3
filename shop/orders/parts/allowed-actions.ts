import { sum } from '../../foundation/money/share.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import type { Part } from './part.ts';
import { canMove, canShip, needsPayment, UNCONFIRMED } from './stages.ts';

type Decision =
  'confirm' | 'ship' | 'split' | 'promiseLater' | 'cancel' | 'acceptCancellation' | 'mendPayment' | 'correctTracking';

/** Which decisions a page should offer. Each is checked again, under the lock, when it is made. */
export function allowedActions(part: Part): Record<Decision, boolean> {
  const cancel = canMove(part.stage, 'cancelled');
  const acceptCancellation = cancel && part.cancelRequestedAt !== null;
  return {
    confirm: UNCONFIRMED.includes(part.stage),
    ship: canShip(part),
    split: sum(part.lines.map((line) => line.quantity)) > 1,
    promiseLater: canMove(part.stage, 'backordered') && !acceptCancellation,
    cancel,
    acceptCancellation,
    mendPayment: needsPayment(part),
    correctTracking: part.parcels.length > 0 && part.email !== ERASED,
  };
}
