/** What happens to an order, whether the merchant or the API asks for it. */
import { sum } from '../../../shop/foundation/money/share.ts';
import { type Line, type Order, type Refund, RestError, type State, wholeSecond } from './state.ts';

export const STATUSES = ['pending', 'processing', 'on-hold', 'completed', 'cancelled', 'refunded', 'failed'];

export const itemsOf = ({ lines, fees, shippingLines }: Order) => [...lines, ...fees, ...shippingLines];

export const totalOf = (order: Order) =>
  Math.round(sum(itemsOf(order).map(({ net, tax }) => net + tax))) - order.giftCard;

export const refundable = (order: Order) => totalOf(order) - sum(order.refunds.map(({ amount }) => amount));

export function unitsLeft({ refunds }: Order, line: Line): number {
  const refunded = refunds.flatMap(({ items }) => items.filter(({ id }) => id === line.id));
  return line.quantity - sum(refunded.map(({ quantity }) => quantity));
}

export function touch(state: State, order: Order, topic = 'order.updated'): void {
  order.modifiedAt = wholeSecond();
  state.publish(topic, order);
}

/** Cancelling returns no money, and "refunded" only books a refund of what is left. */
export function setStatus(state: State, order: Order, status: string): void {
  order.status = status;
  const isPaid = status === 'completed' || (status === 'processing' && order.paymentMethod !== 'cod');
  if (isPaid) order.paidAt ??= wholeSecond();
  if (status === 'completed') order.completedAt = wholeSecond();
  if (['processing', 'on-hold', 'completed'].includes(status)) setStockReduced(state, order, true);
  if (['cancelled', 'pending'].includes(status)) setStockReduced(state, order, false);
  if (status === 'refunded' && refundable(order) > 0) {
    const rest = { amount: refundable(order), reason: 'Order fully refunded.', items: [], movedMoney: false };
    addRefund(state, order, { ...rest, by: 'merchant' });
  }
  order.notes.push({ id: state.newId(), text: `Order status changed to ${status}.`, isForCustomer: false });
  touch(state, order);
}

/** Like the real one, it checks the amount and not the quantities, so the same units can be refunded twice. */
export function addRefund(
  state: State,
  order: Order,
  { restocks, ...given }: Omit<Refund, 'id' | 'createdAt'> & { restocks?: boolean },
): Refund {
  const refuse = (message: string) => new RestError(500, 'woocommerce_rest_cannot_create_order_refund', message);
  if (given.amount > refundable(order)) throw refuse('Invalid refund amount.');
  if (given.movedMoney && order.paymentMethod !== 'stripe') {
    throw refuse('The payment gateway for this order does not support automatic refunds.');
  }
  if (given.movedMoney && given.amount === 0) throw refuse('The payment gateway cannot refund nothing.');
  const refund = { id: state.newId(), createdAt: wholeSecond(), ...given };
  order.refunds.push(refund);
  for (const { id, quantity } of restocks ? given.items : []) {
    changeStock(
      order.lines.find((line) => line.id === id),
      quantity,
    );
  }
  const hasFreeGoodsLeft = order.lines.some((line) => line.net === 0 && unitsLeft(order, line) > 0);
  if (refundable(order) === 0 && !(given.items.length > 0 && hasFreeGoodsLeft)) order.status = 'refunded';
  touch(state, order);
  return refund;
}

function setStockReduced(state: State, order: Order, isReduced: boolean): void {
  if (order.isStockReduced === isReduced || state.ignoresStock) return;
  order.isStockReduced = isReduced;
  for (const line of order.lines) changeStock(line, isReduced ? -line.quantity : line.quantity);
}

/** A variation that is not counted draws on its product's count, if there is one. */
function changeStock(line: Line | undefined, by: number): void {
  const counted = [line?.sold, line?.product].find((one) => typeof one?.stock === 'number');
  if (counted) counted.stock += by;
}
