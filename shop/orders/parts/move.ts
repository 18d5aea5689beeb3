import { namedTaxesOf } from '../../catalog/pricing/amounts.ts';
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { conflict } from '../../foundation/refusal.ts';
import { waitOnEntering } from './deadlines.ts';
import { type PartEvent, recordEvent } from './events.ts';
import type { LockedPart } from './lock.ts';
import { type Tracking, trackingOf } from './parcels.ts';
import type { Part } from './part.ts';
import type { Signal, Stage } from './progress.ts';
import { partName } from './reference.ts';
import { canMove, canShip } from './stages.ts';

/** Moves a part to another stage, and starts that stage's wait. The move, its audit row and any signal commit together. */
export async function movePart(
  tx: Transaction,
  part: LockedPart,
  to: Stage,
  event: PartEvent,
  signal?: Signal,
): Promise<void> {
  requireMove(part, to);
  const entry = { stage: to, stageSince: new Date() };
  await Promise.all([
    changePart(tx, part, { ...entry, ...waitOnEntering({ ...part, ...entry }) }),
    recordEvent(tx, part, event, signal),
  ]);
}

const TOO_EARLY = 'has not been cleared to ship: the customer has yet to pay';

const STAGE_EXPLANATIONS: Record<Stage, string> = {
  placed: 'has not been confirmed yet',
  awaiting_stock: 'has not been confirmed yet',
  backordered: 'is on back order',
  authorising: TOO_EARLY,
  payment_needed: TOO_EARLY,
  awaiting_shipment: 'is waiting to be shipped',
  shipped: 'has already been shipped',
  completed: 'has already been shipped',
  cancelled: 'has been cancelled',
};

export function requireMove(part: Part & { actor?: Actor }, to: Stage): void {
  if (to === 'shipped' ? canShip(part) : canMove(part.stage, to)) return;
  const isPaid = part.stage === 'authorising' && part.channelId !== null;
  const explanation = isPaid ? 'has not been cleared to ship yet' : STAGE_EXPLANATIONS[part.stage];
  // A supplier's pages and mail call each part an order.
  const name = part.actor?.role === 'supplier' ? `Order ${part.reference}` : partName(part, part.actor);
  throw conflict(`${name} ${explanation}.`);
}

type Changeable = Omit<
  Part,
  'id' | 'reference' | 'lines' | 'taxes' | keyof Tracking | `${'order' | 'supplier'}${string}`
>;

/** Writes some of a part's columns, and updates the object too. */
export async function changePart(tx: Transaction, part: LockedPart, columns: Partial<Changeable>): Promise<void> {
  Object.assign(part, columns);
  if ('tax' in columns) part.taxes = namedTaxesOf([part], part.pricesIncludeTax);
  if ('trackingNumber' in columns) Object.assign(part, trackingOf(part));
  await tx`update parts set ${tx(columns)} where id = ${part.id}`;
}
