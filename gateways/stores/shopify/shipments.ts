/**
 * A shipment is one fulfilment for each location that its lines are assigned to, and its id is theirs joined by commas.
 * Shopify takes no key for a fulfilment, so an earlier try is known by its tracking numbers and its lines.
 */
import { z } from 'zod';
import { StoreOutage, StoreRefusal } from '../errors.ts';
import type { LineUnits, StoreShipment } from '../store.ts';
import { requireAccepted, USER_ERRORS, userErrors, withId } from './answers.ts';
import type { Ask } from './client.ts';
import {
  type FulfillmentOrder,
  fulfilledOf,
  isForSuppliers,
  remainingOf,
  requireOrder,
  type WholeOrder,
} from './whole-order.ts';

const FULFIL = {
  text: `mutation Fulfil($fulfillment: FulfillmentInput!) {
    fulfillmentCreate(fulfillment: $fulfillment) { fulfillment { id } ${USER_ERRORS} }
  }`,
  answer: z.object({ fulfillmentCreate: z.object({ fulfillment: withId.nullable(), userErrors }) }),
};

const CORRECT_TRACKING = {
  text: `mutation CorrectTracking($id: ID!, $tracking: FulfillmentTrackingInput!, $notify: Boolean!) {
    fulfillmentTrackingInfoUpdate(fulfillmentId: $id, trackingInfoInput: $tracking, notifyCustomer: $notify) { ${USER_ERRORS} }
  }`,
  answer: z.object({ fulfillmentTrackingInfoUpdate: z.object({ userErrors }) }),
};

type Fulfillment = WholeOrder['fulfillments'][number];

export async function findShipment(ask: Ask, shipment: StoreShipment): Promise<string | null> {
  const { made, left } = progressOf(await requireOrder(ask, shipment.orderId), shipment);
  return made.length > 0 && left.length === 0 ? made.join(',') : null;
}

/** Units that were refunded after they were sent can no longer be fulfilled. The customer still hears of the others. */
export async function createShipment(ask: Ask, shipment: StoreShipment, onlyLocationId?: string): Promise<string> {
  const order = await requireOrder(ask, shipment.orderId);
  const { made, left } = progressOf(order, shipment);
  const ours = order.fulfillmentOrders.filter((each) => isForSuppliers(each, onlyLocationId));
  const open = ours.filter(({ supportedActions }) =>
    supportedActions.some(({ action }) => action === 'CREATE_FULFILLMENT'),
  );
  if (left.some(({ id, quantity }) => remainingOf(id, open) < Math.min(quantity, remainingOf(id, ours))))
    throw new StoreRefusal('These lines are on hold or scheduled in Shopify. Release them there, then try again.');
  for (const lineItemsByFulfillmentOrder of byLocation(left, open)) {
    const fulfillment = { lineItemsByFulfillmentOrder, trackingInfo: trackingOf(shipment), notifyCustomer: true };
    const { fulfillmentCreate: answer } = await ask(FULFIL, { fulfillment });
    requireAccepted(answer);
    if (!answer.fulfillment) throw new StoreOutage('Shopify did not say whether it made the fulfilment.');
    made.push(answer.fulfillment.id);
  }
  if (made.length > 0) return made.join(',');
  throw new StoreRefusal(
    'Shopify has none of these lines left to fulfil. They were fulfilled, refunded or moved there.',
  );
}

export async function correctShipment(ask: Ask, ids: string, shipment: StoreShipment): Promise<void> {
  const order = await requireOrder(ask, shipment.orderId);
  const fulfillments = order.fulfillments.filter(({ id }) => ids.split(',').includes(id));
  if (fulfillments.length === 0) throw new StoreRefusal('This fulfilment has been cancelled in Shopify.');
  const tracking = trackingOf(shipment);
  for (const fulfillment of fulfillments.filter((each) => !hasTracking(each, tracking))) {
    // The customer is mailed about a new number, but not about a new link or spelling.
    const notify = !hasNumbers(fulfillment, tracking.numbers);
    requireAccepted(
      (await ask(CORRECT_TRACKING, { id: fulfillment.id, tracking, notify })).fulfillmentTrackingInfoUpdate,
    );
  }
}

/** The ids of the fulfilments that earlier tries made, and the units that they did not cover. */
function progressOf(order: WholeOrder, shipment: StoreShipment): { made: string[]; left: LineUnits[] } {
  const others = shipment.otherIds.flatMap((ids) => ids.split(','));
  const { numbers } = trackingOf(shipment);
  const wanted = new Map<string, number>();
  for (const { id, quantity } of shipment.lines) wanted.set(id, (wanted.get(id) ?? 0) + quantity);
  const made: Fulfillment[] = [];
  const leftOf = (id: string) => (wanted.get(id) ?? 0) - fulfilledOf(id, made);
  for (const each of order.fulfillments) {
    const fits = each.lines.every(({ id }) => fulfilledOf(id, [each]) <= leftOf(id));
    if (fits && hasNumbers(each, numbers) && !others.includes(each.id)) made.push(each);
  }
  const left = [...wanted.keys()].map((id) => ({ id, quantity: leftOf(id) })).filter(({ quantity }) => quantity > 0);
  return { made: made.map(({ id }) => id), left };
}

/** Takes the units from the fulfillment orders that have them, by those orders' own ids for the lines. */
function byLocation(units: LineUnits[], open: FulfillmentOrder[]) {
  const left = new Map(units.map(({ id, quantity }) => [id, quantity]));
  const locations = new Map<
    string | undefined,
    { fulfillmentOrderId: string; fulfillmentOrderLineItems: LineUnits[] }[]
  >();
  for (const { id: fulfillmentOrderId, lineItems, assignedLocation } of open) {
    const fulfillmentOrderLineItems = lineItems.flatMap(({ id, lineItem, remainingQuantity }) => {
      const wanted = left.get(lineItem.id) ?? 0;
      const quantity = Math.min(wanted, remainingQuantity);
      left.set(lineItem.id, wanted - quantity);
      return quantity > 0 ? [{ id, quantity }] : [];
    });
    // To Shopify, an empty list means every line.
    if (fulfillmentOrderLineItems.length === 0) continue;
    const key = assignedLocation.location?.id;
    locations.set(key, [...(locations.get(key) ?? []), { fulfillmentOrderId, fulfillmentOrderLineItems }]);
  }
  return locations.values();
}

/** Shopify has one carrier for all the numbers, and pairs links with numbers by position. */
function trackingOf({ parcels }: StoreShipment) {
  const tracked = parcels.filter(({ trackingNumber }) => trackingNumber);
  const urls = tracked.flatMap(({ trackingUrl }) => trackingUrl ?? []);
  return {
    company: [...new Set(parcels.map(({ carrier }) => carrier))].join(', '),
    numbers: tracked.map(({ trackingNumber }) => trackingNumber),
    urls: urls.length === tracked.length ? urls : [],
  };
}

/** Shopify may tidy a number's spaces and capitals. */
function hasNumbers({ trackingInfo }: Fulfillment, numbers: string[]): boolean {
  const key = (list: string[]) =>
    [...new Set(list.map((number) => number.replace(/\s/g, '').toUpperCase()))].sort().join();
  return key(trackingInfo.flatMap(({ number }) => number || [])) === key(numbers);
}

function hasTracking(fulfillment: Fulfillment, { company, numbers, urls }: ReturnType<typeof trackingOf>): boolean {
  const { trackingInfo } = fulfillment;
  return (
    hasNumbers(fulfillment, numbers) &&
    trackingInfo.every((info) => info.company === company) &&
    urls.every((url) => trackingInfo.some((info) => info.url === url))
  );
}
