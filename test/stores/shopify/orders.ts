/** What can happen to an order, whether an app or the merchant does it. */
import { fractionOf, sum } from '../../../shop/foundation/money/share.ts';
import {
  type Fulfilment,
  type FulfilmentOrder,
  numberOf,
  type Order,
  type Refund,
  type State,
  type Units,
  wholeSecond,
} from './state.ts';

export function touch(state: State, order: Order, topic?: string): void {
  order.updatedAt = wholeSecond();
  const body = { id: numberOf(order.id), admin_graphql_api_id: order.id, name: order.name, email: order.email };
  if (topic) state.publish(topic, body);
  state.publish('ORDERS_UPDATED', body);
}

/** The order's own time stays as it was, and the webhook does not say which order it is about. */
export function touchFulfilmentOrder(state: State, group: FulfilmentOrder, topic: string): void {
  group.updatedAt = wholeSecond();
  state.publish(topic, { fulfillment_order: { id: group.id, status: statusOf(group).toLowerCase() } });
}

export function statusOf({ lines, stop }: FulfilmentOrder): string {
  if (lines.every(({ remaining }) => remaining === 0)) return 'CLOSED';
  return stop ?? (lines.some(({ remaining, total }) => remaining < total) ? 'IN_PROGRESS' : 'OPEN');
}

export function actionsOf(group: FulfilmentOrder): string[] {
  const status = statusOf(group);
  if (status === 'ON_HOLD') return ['RELEASE_HOLD'];
  if (status === 'SCHEDULED') return ['MARK_AS_OPEN'];
  if (status !== 'OPEN' && status !== 'IN_PROGRESS') return [];
  return group.location.isFulfillmentService ? ['REQUEST_FULFILLMENT'] : ['CREATE_FULFILLMENT', 'HOLD'];
}

/** What some of a line's units cost the customer. */
export function valueOfUnits(state: State, { line, quantity }: Units): number {
  const whole = line.price * line.quantity - line.discount + (state.taxesIncluded ? 0 : line.tax);
  const gone = line.quantity - line.currentQuantity;
  return fractionOf(whole, gone + quantity, line.quantity) - fractionOf(whole, gone, line.quantity);
}

export const shippingLeft = (state: State, order: Order): number =>
  order.isShippingRefunded ? 0 : order.shipping + (state.taxesIncluded ? 0 : order.shippingTax);

export const currentUnits = (order: Order): Units[] =>
  order.lines.map((line) => ({ line, quantity: line.currentQuantity })).filter(({ quantity }) => quantity > 0);

export const currentTotal = (state: State, order: Order): number =>
  sum(currentUnits(order).map((units) => valueOfUnits(state, units))) + shippingLeft(state, order);

export const received = (order: Order): number => sum(order.payments.map(({ amount }) => amount));

/** Money that is still on its way back does not count. */
export const settled = (refund: Refund): number =>
  sum(refund.transactions.map(({ amount, status }) => (status === 'SUCCESS' ? amount : 0)));

export function financialStatus(state: State, order: Order): string {
  if (order.payments.length === 0) return order.cancelledAt ? 'VOIDED' : 'PENDING';
  const refunded = sum(order.refunds.map(settled));
  if (refunded > 0) return refunded < received(order) ? 'PARTIALLY_REFUNDED' : 'REFUNDED';
  return received(order) < currentTotal(state, order) ? 'PARTIALLY_PAID' : 'PAID';
}

/** Shares an amount over the payments that still have something to give back. */
export function refundsFor(order: Order, amount: number) {
  let left = amount;
  return order.payments.flatMap((payment) => {
    const taken = Math.min(left, payment.amount - payment.refunded);
    left -= taken;
    return taken > 0 ? [{ payment, amount: taken }] : [];
  });
}

/** An edit that removes lines is a refund too, with no money in it. */
export function addRefund(
  state: State,
  order: Order,
  given: Pick<Refund, 'note' | 'lines' | 'by'> & { money: ReturnType<typeof refundsFor>; withShipping?: boolean },
): Refund {
  for (const units of given.lines) removeUnits(order, units);
  order.isShippingRefunded ||= !!given.withShipping;
  const transactions = given.money.map(({ payment, amount }) => {
    if (state.refundStatus !== 'FAILURE') payment.refunded += amount;
    return { id: state.newId('OrderTransaction'), amount, status: state.refundStatus };
  });
  const refund = { id: state.newId('Refund'), note: given.note, lines: given.lines, by: given.by, transactions };
  order.refunds.push(refund);
  const ids = { id: numberOf(refund.id), admin_graphql_api_id: refund.id, order_id: numberOf(order.id) };
  state.publish('REFUNDS_CREATE', ids);
  touch(state, order);
  return refund;
}

/** Units that have not been fulfilled go first. */
function removeUnits(order: Order, { line, quantity }: Units): void {
  line.currentQuantity -= quantity;
  let left = quantity;
  for (const group of order.fulfilmentOrders) {
    for (const item of group.lines.filter((each) => each.line === line)) {
      const taken = Math.min(left, item.remaining);
      item.remaining -= taken;
      item.total -= taken;
      left -= taken;
    }
  }
}

export function addFulfilment(
  state: State,
  order: Order,
  items: { item: FulfilmentOrder['lines'][number]; quantity: number }[],
  given: Pick<Fulfilment, 'tracking' | 'mails' | 'by'>,
): Fulfilment {
  for (const { item, quantity } of items) item.remaining -= quantity;
  const lines = items.map(({ item, quantity }) => ({ line: item.line, quantity }));
  const fulfilment = { id: state.newId('Fulfillment'), isCancelled: false, lines, ...given };
  order.fulfilments.push(fulfilment);
  touch(state, order);
  return fulfilment;
}
