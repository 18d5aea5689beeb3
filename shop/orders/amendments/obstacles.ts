/** Why a change that has waited can no longer be made, in words for the customer that staff can read too. */
import type { Part } from '../parts/part.ts';
import { hasShipped } from '../parts/stages.ts';
import type { AmendmentRequest } from './request.ts';

export const NOTHING_LEFT = 'Everything in the order has since been shipped or cancelled.';

export const DEARER = 'It would now cost more than the price that was shown.';

/** What has become of the order's own goods, if that may be why the request was refused. */
export function obstacleIn(
  parts: readonly Part[],
  { swaps = [], quantities = [] }: AmendmentRequest,
): string | undefined {
  const lines = parts.flatMap((part) => part.lines);
  const lowered = quantities.filter(
    ({ id, quantity }) => !lines.some((line) => line.id === id && line.quantity === quantity),
  );
  for (const { id, quantity = 0 } of [...swaps, ...lowered]) {
    const part = parts.find((one) => one.lines.some((line) => line.id === id));
    if (part && hasShipped(part.stage))
      return `It was a change to delivery ${part.reference}, which has since been shipped.`;
    if (part?.stage === 'cancelled')
      return `It was a change to delivery ${part.reference}, which has since been cancelled.`;
    if (part?.cancelRequestedAt)
      return `It was a change to delivery ${part.reference}, which is waiting to be cancelled.`;
    if (!lines.some((line) => line.id === id && line.quantity >= quantity))
      return 'Goods that it would change have since been moved to another delivery, or left out.';
  }
  return undefined;
}
