import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import type { Stage } from '../shop/orders/parts/progress.ts';
import { followPart, type PartInput } from './follow-part.ts';

/**
 * One supplier's part of an order, from placed to shipped and paid, or to cancelled and paid nothing.
 *
 * Each line acts only if the part is at its stage. Most parts go straight down, once. The loop is for one that goes
 * back, as it does when given a new card, and lets a workflow that is reset or started afresh catch up.
 */
export async function fulfilPart(input: PartInput): Promise<Stage> {
  const part = await followPart(input, 'announceOrder');
  while (!part.isFinished()) {
    await part.when('placed', 'askSupplierForStock');
    await part.waitWhile('awaiting_stock', 'the supplier to confirm that it has the stock');
    await part.waitWhile('backordered', 'the supplier to get more stock');
    await part.when('authorising', 'authoriseCard');
    await part.waitWhile('payment_needed', 'the customer to give another card');
    await part.when('awaiting_shipment', 'askSupplierToShip');
    await part.waitWhile('awaiting_shipment', 'the supplier to ship');
    await part.when('shipped', 'capturePayment');
    await part.waitWhile('shipped', 'the customer to pay for what was shipped');
    await part.when('completed', 'announceShipment');
    await part.when('cancelled', 'releaseAndAnnounceCancellation');
    if (!part.isFinished() && workflowInfo().continueAsNewSuggested) await continueAsNew<typeof fulfilPart>(input);
  }
  return part.stage();
}
