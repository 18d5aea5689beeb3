import type { Stage } from '../parts/progress.ts';
import { hasShipped, needsPayment } from '../parts/stages.ts';

export const ORDER_STATUS_NAMES = {
  in_progress: 'In progress',
  payment_needed: 'Payment needed',
  partly_shipped: 'Partly shipped',
  shipped: 'Shipped',
  completed: 'Completed',
  cancelled: 'Cancelled',
} as const;

export type OrderStatus = keyof typeof ORDER_STATUS_NAMES;

/** An order has no status of its own: it is derived from the parts that have not been cancelled. */
export function statusOf(parts: readonly { stage: Stage; deadlineAt: Date | string | null }[]): OrderStatus {
  const live = parts.map((part) => part.stage).filter((stage) => stage !== 'cancelled');
  if (live.length === 0) return 'cancelled';
  if (parts.some(needsPayment)) return 'payment_needed';
  if (live.every((stage) => stage === 'completed')) return 'completed';
  if (live.every(hasShipped)) return 'shipped';
  return live.some(hasShipped) ? 'partly_shipped' : 'in_progress';
}
