import { subtractShipping } from '../../catalog/pricing/shipping-tariff.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { shippingItems, worthOf } from '../../orders/invoices/content.ts';
import type { LockedPart } from '../../orders/parts/lock.ts';
import { piecesOf, shippingDue } from '../../orders/parts/shipping-charge.ts';
import { createRefund } from './decisions.ts';
import { captureOf, refundableOf } from './refundable.ts';

/**
 * The first piece of a split part to ship pays for sending them all. If another is then cancelled, the customer gets back
 * what an earlier cancellation would have saved, of the charge and of its tax. Call it as each piece finishes, since either
 * may be last. A repeat refunds nothing.
 */
export async function refundExcessShipping(tx: Transaction, part: LockedPart): Promise<void> {
  if (!part.shippingTariff) return;
  // Most parts are never split and bear one set of rates, and need no look at the rest of the order.
  const isPlain = part.stage === 'completed' && part.shippingShares.length === 1;
  if (isPlain && !shippingDue(part, part.shippingShares, [part])) return;
  const pieces = await piecesOf(tx, part);
  const live = pieces.filter(({ stage }) => stage !== 'cancelled');
  const payer = live.find((piece) => piece.shipping > 0 && piece.stage === 'completed');
  if (!payer || !pieces.some(({ stage, lines }) => stage === 'cancelled' && lines.length > 0)) return;
  const [left, capture] = await Promise.all([refundableOf(tx, payer), captureOf(tx, payer.id)]);
  // A capture falls short when the card would not cover the shipping, which was then never paid.
  if (left.obstacle || left.whyNoMoney || !left.shipping || capture?.charged !== payer.total) return;
  const due = shippingDue(payer, left.shippingShares, live);
  const excess = due ? subtractShipping(left.shippingShares, due.shippingShares) : [];
  if (worthOf(shippingItems({ ...payer, shippingShares: excess })) <= 0) return;
  await createRefund(tx, payer, { lines: [], shipping: false, supplierCredits: false }, null, excess);
}
