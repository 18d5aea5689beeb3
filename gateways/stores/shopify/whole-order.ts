/** An order in Shopify's own terms, with every list read to its end. */
import type { z } from 'zod';
import { sum } from '../../../shop/foundation/money/share.ts';
import { StoreOutage, StoreRefusal } from '../errors.ts';
import type { LineUnits } from '../store.ts';
import { allNodes, type Connection, orderGlobalId } from './answers.ts';
import type { Ask, Document } from './client.ts';
import { MORE, ORDER, ORDER_TIME } from './order-documents.ts';

const FINISHED = ['CLOSED', 'CANCELLED'];
const HANDED_OVER = ['PICK_UP', 'RETAIL', 'LOCAL'];
const UNSUCCESSFUL = ['CANCELLED', 'ERROR', 'FAILURE'];

export type WholeOrder = NonNullable<Awaited<ReturnType<typeof wholeOrder>>>;
export type FulfillmentOrder = WholeOrder['fulfillmentOrders'][number];

/** Fulfillment orders that are finished, and fulfilments that came to nothing, are left out. */
export async function wholeOrder(ask: Ask, digits: string) {
  const id = orderGlobalId(digits);
  const { order } = await ask(ORDER, { id });
  if (!order) return null;
  let isPaged = false;

  function all<Node>(
    ownerId: string,
    first: Connection<Node>,
    more: Document<z.ZodType<{ owner: { list: Connection<Node> } | null }>>,
  ): Promise<Node[]> {
    isPaged ||= first.pageInfo.hasNextPage;
    return allNodes(first, async (after) => (await ask(more, { id: ownerId, after })).owner?.list);
  }

  const lineItems = await all(id, order.lineItems, MORE.lines);
  const shippingLines = await all(id, order.shippingLines, MORE.shipping);
  const fulfillmentOrders = [];
  const times = [order.updatedAt.getTime()];
  for (const each of await all(id, order.fulfillmentOrders, MORE.fulfillmentOrders)) {
    times.push(each.updatedAt.getTime());
    if (FINISHED.includes(each.status)) continue;
    const items = await all(each.id, each.lineItems, MORE.remaining);
    fulfillmentOrders.push({ ...each, lineItems: items.filter(({ remainingQuantity }) => remainingQuantity > 0) });
  }
  const fulfillments = [];
  for (const each of order.fulfillments.filter(({ status }) => !UNSUCCESSFUL.includes(status))) {
    const lines = unitsOf(await all(each.id, each.fulfillmentLineItems, MORE.fulfilled));
    fulfillments.push({ id: each.id, trackingInfo: each.trackingInfo, lines });
  }
  const refunds = [];
  for (const each of order.refunds) {
    const lines = unitsOf(await all(each.id, each.refundLineItems, MORE.refunded));
    refunds.push({
      id: each.id,
      note: each.note,
      lines,
      ...moneyOf(await all(each.id, each.transactions, MORE.transactions)),
    });
  }
  if (isPaged && (await ask(ORDER_TIME, { id })).order?.updatedAt.getTime() !== order.updatedAt.getTime())
    throw new StoreOutage('The order changed while it was being read.');
  // A hold changes a fulfillment order's time, and perhaps not the order's.
  const updatedAt = new Date(Math.max(...times));
  return { ...order, id, updatedAt, lineItems, shippingLines, fulfillmentOrders, fulfillments, refunds };
}

export async function requireOrder(ask: Ask, digits: string): Promise<WholeOrder> {
  const order = await wholeOrder(ask, digits);
  if (order) return order;
  throw new StoreRefusal('Shopify no longer shows this order. It was deleted, or it is more than 60 days old.');
}

function unitsOf(nodes: { quantity: number | null; lineItem: { id: string } }[]): LineUnits[] {
  return nodes.map(({ quantity, lineItem }) => ({ id: lineItem.id, quantity: quantity ?? 0 }));
}

/** Money that is still on its way back counts, which in Shopify's own total it may not. */
function moneyOf(transactions: { status: string; amountSet: number }[]): { amount: number; hasFailed: boolean } {
  const standing = transactions.filter(({ status }) => !UNSUCCESSFUL.includes(status));
  const amount = sum(standing.map(({ amountSet }) => amountSet));
  return { amount, hasFailed: standing.length < transactions.length };
}

/** False for what a fulfilment service ships, what is collected or delivered by hand, and other locations' lines. */
export function isForSuppliers(
  { assignedLocation, deliveryMethod }: FulfillmentOrder,
  onlyLocationId?: string,
): boolean {
  const { location } = assignedLocation;
  if (location?.isFulfillmentService || HANDED_OVER.includes(deliveryMethod?.methodType ?? '')) return false;
  return !onlyLocationId || location?.id === onlyLocationId;
}

export function fulfilledOf(lineId: string, fulfillments: WholeOrder['fulfillments']): number {
  const units = fulfillments.flatMap(({ lines }) => lines.filter(({ id }) => id === lineId));
  return sum(units.map(({ quantity }) => quantity));
}

export function remainingOf(lineId: string, fulfillmentOrders: FulfillmentOrder[]): number {
  const items = fulfillmentOrders.flatMap(({ lineItems }) =>
    lineItems.filter(({ lineItem }) => lineItem.id === lineId),
  );
  return sum(items.map(({ remainingQuantity }) => remainingQuantity));
}
