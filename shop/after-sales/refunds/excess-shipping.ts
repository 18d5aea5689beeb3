import type { Transaction } from '../../foundation/database/connection.ts';
import type { LockedPart } from '../../orders/parts/lock.ts';
import { livePiecesOf, shippingDue } from '../../orders/parts/shipping-charge.ts';
import { createRefund } from './decisions.ts';
import { captureOf, refundableOf } from './refundable.ts';

/**
 * The first piece of a split part to ship pays for sending them all. If another is then cancelled, what the tariff no
 * longer calls for is refunded. Call it as each piece finishes, since either may be last. A repeat refunds nothing.
 */
export async function refundExcessShipping(tx: Transaction, part: LockedPart): Promise<void> {
  const tariff = part.shippingTariff;
  if (!tariff || (tariff.perItem === 0 && tariff.bands.length === 0)) return;
  // Most parts are never split, and need no look at the rest of the order.
  if (part.stage === 'completed' && part.shipping > 0 && shippingDue(part, [part]) === part.shipping) return;
  const pieces = await livePiecesOf(tx, part);
  const payer = pieces.find((piece) => piece.shipping > 0 && piece.stage === 'completed');
  const due = payer && shippingDue(payer, pieces);
  if (!payer || due === undefined || due === payer.shipping) return;
  const [left, capture] = await Promise.all([refundableOf(tx, payer), captureOf(tx, payer.id)]);
  // A capture falls short when the card would not cover the shipping, which was then never paid.
  if (left.obstacle || left.whyNoMoney || !left.shipping || capture?.charged !== payer.total) return;
  const excess = payer.shipping - left.shippingSkipped - due;
  if (excess > 0) await createRefund(tx, payer, { lines: [], shipping: false, supplierCredits: false }, null, excess);
}
