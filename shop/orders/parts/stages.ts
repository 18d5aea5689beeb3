import type { Stage } from './progress.ts';

/** The legal moves. */
export const MOVES: Record<Stage, readonly Stage[]> = {
  placed: ['awaiting_stock', 'backordered', 'authorising', 'cancelled'],
  awaiting_stock: ['backordered', 'authorising', 'cancelled'],
  backordered: ['awaiting_stock', 'backordered', 'authorising', 'cancelled'],
  // These two lead to `shipped` only for a part that was cleared to ship before its hold failed to renew.
  authorising: ['awaiting_shipment', 'payment_needed', 'shipped', 'cancelled'],
  payment_needed: ['authorising', 'shipped', 'cancelled'],
  awaiting_shipment: ['shipped', 'payment_needed', 'backordered', 'cancelled'],
  shipped: ['completed'],
  completed: [],
  cancelled: [],
};

const STAGE_NAMES: Record<Stage, string> = {
  placed: 'Placed',
  awaiting_stock: 'Awaiting stock',
  backordered: 'On back order',
  authorising: 'Authorising the card',
  payment_needed: 'Payment needed',
  awaiting_shipment: 'Awaiting shipment',
  shipped: 'Shipped',
  completed: 'Completed',
  cancelled: 'Cancelled',
};

const NAMES_WITHOUT_CARDS: Record<Stage, string> = { ...STAGE_NAMES, authorising: 'Confirmed, not cleared' };

/** An order that was paid in a channel has no card, so wherever one may be meant the names speak of none. */
export function stageNamesFor(mayBeFromChannel: boolean): Record<Stage, string> {
  return mayBeFromChannel ? NAMES_WITHOUT_CARDS : STAGE_NAMES;
}

/** The stages in which the supplier has yet to say that it has the goods. */
export const UNCONFIRMED: readonly Stage[] = ['placed', 'awaiting_stock', 'backordered'];

export function canMove(from: Stage, to: Stage): boolean {
  return MOVES[from].includes(to);
}

export function canShip({ stage, clearedAt }: { stage: Stage; clearedAt: Date | null }): boolean {
  return clearedAt !== null && canMove(stage, 'shipped');
}

export function isOpen(stage: Stage): boolean {
  return MOVES[stage].length > 0;
}

export function hasShipped(stage: Stage): boolean {
  return stage === 'shipped' || stage === 'completed';
}

/** Whether the part is waiting for the customer to fix its payment, before shipment or after. */
export function needsPayment({ stage, deadlineAt }: { stage: Stage; deadlineAt: Date | string | null }): boolean {
  return stage === 'payment_needed' || (stage === 'shipped' && deadlineAt !== null);
}
