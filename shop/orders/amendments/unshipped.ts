/** Which of an order's parts can still be changed, and by whom. */
import { sum } from '../../foundation/money/share.ts';
import type { Part } from '../parts/part.ts';
import { canMove } from '../parts/stages.ts';

export function isUnshipped({ stage }: Pick<Part, 'stage'>): boolean {
  return canMove(stage, 'cancelled');
}

/** Staff can amend an order for as long as some of it has yet to leave. */
export function staffCanAmend(parts: readonly Part[]): boolean {
  return parts.some(isUnshipped);
}

/** The customer can change where it goes until a supplier has been told to ship. */
export function customerCanAmend(parts: readonly Part[]): boolean {
  return staffCanAmend(parts) && !parts.some((part) => part.stage !== 'cancelled' && part.clearedAt);
}

export function originOf({ id, originId }: Part): number {
  return originId ?? id;
}

/** The parts that are not cancelled, in sets that share one shipping charge. */
export function byOrigin<Piece extends Part>(parts: readonly Piece[]): Piece[][] {
  const live = parts.filter(({ stage }) => stage !== 'cancelled');
  return [...new Set(live.map(originOf))].map((origin) => live.filter((part) => originOf(part) === origin));
}

/** What the customer pays in all, if nothing more is cancelled. */
export function payableOf(parts: readonly Part[]): number {
  return sum(parts.map((part) => (part.stage === 'cancelled' ? 0 : part.total)));
}
