import { storeHttp } from '../../../gateways/stores/http.ts';
import { shopify } from '../../../gateways/stores/shopify/kind.ts';
import type { Page, Store, StoreShipment, StoreValues } from '../../../gateways/stores/store.ts';

/** The connector, opened with the fields of the office's form. */
export function connectorFor({ address, ...form }: Record<string, string>, more: StoreValues = {}): Store {
  const values = Object.fromEntries(Object.entries(form).map(([name, value]) => [name.replace('values.', ''), value]));
  const http = storeHttp({ mayBePrivate: true });
  return shopify.open({ address, values: { ...values, ...more }, webhookSecret: 'unused', http });
}

export const referenceOf = (order: { id: string }): string => order.id.replace(/\D/g, '');

/** A shipment of these quantities of the order's lines, by position. */
export async function shipmentOf(
  connector: Store,
  order: { id: string },
  quantities: number[],
  trackingNumber = '1Z999',
): Promise<StoreShipment> {
  const orderId = referenceOf(order);
  const { lines = [] } = (await connector.readOrder(orderId)) ?? {};
  return {
    orderId,
    key: 'shipment-1',
    lines: lines.flatMap(({ id, name }, index) =>
      quantities[index] ? [{ id, name, quantity: quantities[index] }] : [],
    ),
    parcels: [{ carrier: 'UPS', trackingNumber, trackingUrl: `https://example.com/${trackingNumber}` }],
    revision: 0,
    otherIds: [],
  };
}

export async function refundOf(connector: Store, order: { id: string }, quantities: number[], key = 'refund-1') {
  const { orderId, lines } = await shipmentOf(connector, order, quantities);
  return { orderId, key, lines, includesShipping: false, reason: 'We could not get these goods.' };
}

export async function allPages<Item>(read: (cursor: string | null) => Promise<Page<Item>>): Promise<Item[]> {
  const all: Item[] = [];
  let cursor: string | null = null;
  do {
    const { items, next } = await read(cursor);
    all.push(...items);
    cursor = next;
  } while (cursor);
  return all;
}

export const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));
