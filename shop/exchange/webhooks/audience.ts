/** Which webhook events a row of the audit trail amounts to, and which of them a supplier may receive. */
import type { PartEvent } from '../../orders/parts/events.ts';
import { EVENT_TYPES, type EventType } from './types.ts';

type Kind = PartEvent['kind'];

export interface EventInContext {
  event: PartEvent;
  /** The part's place in its order, from 1. */
  position: number;
  /** What had happened to the part before, oldest first. */
  earlier: Kind[];
}

const TYPES: Partial<Record<Kind, EventType>> = {
  stock_asked: 'part.stock_requested',
  confirmed: 'part.confirmed',
  backordered: 'part.backordered',
  split_off: 'part.split',
  amended: 'part.changed',
  payment_needed: 'part.payment_needed',
  cleared_to_ship: 'part.cleared_to_ship',
  cancellation_requested: 'part.cancellation_requested',
  cancelled: 'part.cancelled',
  refused: 'part.cancelled',
  unanswered: 'part.cancelled',
  shipped: 'part.shipped',
  tracking_corrected: 'part.tracking_corrected',
  completed: 'part.completed',
  return_requested: 'part.return_requested',
  refund_succeeded: 'part.refunded',
  refund_paid_from_bank: 'part.refunded',
  refund_paid_by_dispute: 'part.refunded',
  refund_settled_outside: 'part.refunded',
  dispute_opened: 'part.disputed',
};

const SETTLES_WHETHER_TO_SHIP: Kind[] = ['cleared_to_ship', 'payment_needed', 'backordered', 'shipped'];
const KNOWN_TO_SUPPLIER: Kind[] = ['stock_asked', 'confirmed', 'backordered'];

export function typesOf({ event, position, earlier }: EventInContext): EventType[] {
  const { kind } = event;
  if (kind === 'amendment_proposed') return event.stopsSupplier ? ['part.changed'] : [];
  if (kind === 'amendment_ended') return event.releasesSupplier ? ['part.changed'] : [];
  // Each part of an order records its placing, so only the first part sends the event.
  if (kind === 'placed') return position === 1 ? ['order.placed'] : [];
  const type = TYPES[kind];
  if (!type) return [];
  const wasToShip = earlier.findLast((each) => SETTLES_WHETHER_TO_SHIP.includes(each)) === 'cleared_to_ship';
  return kind === 'payment_needed' && wasToShip ? [type, 'part.told_to_wait'] : [type];
}

/** For the part's own supplier. */
export function supplierMayReceive(type: EventType, { event, earlier }: EventInContext): boolean {
  // A supplier is not shown that its lines went to another. It only receives the cancellation.
  if ('rerouted' in event && event.rerouted) return false;
  // Nor does it receive the cancellation or change of a part that it was never asked about.
  if (type === 'part.cancelled' || type === 'part.changed')
    return earlier.some((kind) => KNOWN_TO_SUPPLIER.includes(kind));
  return EVENT_TYPES.some(({ name, forSuppliers }) => name === type && forSuppliers);
}
