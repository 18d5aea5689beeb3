/** WooCommerce has no idempotency key, so a refund carries its own in its reason, which is saved before money moves. */
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { fractionOf, shareByLargeWeights, sum } from '../../../shop/foundation/money/share.ts';
import { StoreOutage, StoreRefusal } from '../errors.ts';
import type { MadeRefund, StoreRefund } from '../store.ts';
import type { WooApi } from './api.ts';
import { fetchOrder, refundJson, toMinorUnits, type WooItem, type WooOrder } from './order-json.ts';
import { type Paid, paidAmounts } from './paid-amounts.ts';
import { refundedUnits } from './read-order.ts';

/** Longer than WordPress waits for a payment gateway. */
const GATEWAY_ANSWERS_WITHIN_MS = 5 * 60_000;

type ItemToRefund = Paid & { item: WooItem; quantity?: number };

export async function findRefund(api: WooApi, { orderId, key }: StoreRefund): Promise<MadeRefund | null> {
  const order = await fetchOrder(api, orderId);
  const made = order?.refunds.find(({ reason }) => reason?.includes(markOf(key)));
  if (!order || !made) return null;
  const amount = toMinorUnits(made.amount, decimalsOf(order.currency));
  if (made.refunded_payment || amount === 0) return { id: String(made.id), amount };
  // WooCommerce deletes the refund again if the gateway turns it down.
  if (Date.now() - made.date_created_gmt.getTime() < GATEWAY_ANSWERS_WITHIN_MS) {
    throw new StoreOutage('The store is still waiting for its payment gateway to make the refund.');
  }
  throw new StoreRefusal(
    'The store has recorded this refund, but not that the money went back. Check it with the payment gateway.',
  );
}

export async function createRefund(api: WooApi, refund: StoreRefund): Promise<MadeRefund> {
  const order = await fetchOrder(api, refund.orderId);
  if (!order) throw new StoreRefusal('The store no longer has this order.');
  const decimals = decimalsOf(order.currency);
  const decimal = (amount: number) => (amount / 10 ** decimals).toFixed(decimals);
  const items = itemsToRefund(order, refund);
  const amount = sum(items.map(({ gross }) => gross));
  const body = {
    amount: decimal(amount),
    reason: `${refund.reason} ${markOf(refund.key)}`,
    // A gateway refuses to return nothing.
    api_refund: amount > 0,
    api_restock: false,
    line_items: items.map(({ item, quantity, gross, tax }) => {
      const rates = item.taxes.filter(({ total }) => total > 0n);
      const weights = rates.map(({ total }) => total);
      const taxes = rates.length > 0 ? shareByLargeWeights(tax, weights) : [];
      return {
        id: item.id,
        quantity,
        refund_total: Number(decimal(gross - sum(taxes))),
        refund_tax: rates.map(({ id }, i) => ({ id, refund_total: Number(decimal(taxes[i] ?? 0)) })),
      };
    }),
  };
  const { id } = await api.write('POST', `orders/${order.id}/refunds`, body, refundJson);
  return { id: String(id), amount };
}

function markOf(key: string): string {
  return `[${key}]`;
}

function itemsToRefund(order: WooOrder, { lines, includesShipping }: StoreRefund): ItemToRefund[] {
  const minor = (millionths: bigint) => toMinorUnits(millionths, decimalsOf(order.currency));
  const itemsOf = (refund: WooOrder['refunds'][number]) => [
    ...refund.line_items,
    ...refund.shipping_lines,
    ...refund.fee_lines,
  ];
  if (order.refunds.some((refund) => refund.amount > 0n && itemsOf(refund).length === 0)) {
    throw new StoreRefusal(
      'The store has a refund of this order that names no goods, and it may have been for these. Refund any rest there.',
    );
  }
  const paidFor = paidAmounts(order);
  const refunded = order.refunds.flatMap(itemsOf);
  let leftOfOrder = minor(order.total) - sum(order.refunds.map(({ amount }) => minor(amount)));

  /** No more than is left of the item, or of the order. */
  function upTo(item: WooItem, wanted: number): ItemToRefund {
    const paid = paidFor(item);
    const gone = sum(refunded.filter(({ itemId }) => itemId === item.id).map(({ gross }) => minor(gross)));
    const gross = Math.max(0, Math.min(wanted, paid.gross - gone, leftOfOrder));
    leftOfOrder -= gross;
    const taxOn = (amount: number) => paid.gross && fractionOf(paid.tax, amount, paid.gross);
    return { item, gross, tax: taxOn(gone + gross) - taxOn(gone) };
  }

  const goods = lines.map(({ id, quantity }) => {
    const line = order.line_items.find((one) => String(one.id) === id);
    const [before, bought] = line ? [refundedUnits(order, line), Math.ceil(line.quantity)] : [0, 0];
    if (!line || before + quantity > bought) {
      throw new StoreRefusal('The store has already refunded or removed some of these goods.');
    }
    const worth = (units: number) => fractionOf(paidFor(line).gross, units, bought);
    return { ...upTo(line, worth(before + quantity) - worth(before)), quantity };
  });
  const shipping = includesShipping ? order.shipping_lines.map((item) => upTo(item, paidFor(item).gross)) : [];
  return [...goods, ...shipping.filter(({ gross }) => gross > 0)];
}
