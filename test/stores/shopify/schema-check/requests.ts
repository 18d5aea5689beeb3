/** Has the connector send each of its documents to the stand-in, so that what is checked is what is sent. */
import { readdirSync, readFileSync } from 'node:fs';
import { packageFile } from '../../../../shop/foundation/package-files.ts';
import { allPages, connectorFor, referenceOf, refundOf, shipmentOf, times } from '../fixtures.ts';
import { startShopify } from '../stand-in.ts';

export interface Sent {
  query: string;
  variables: Record<string, unknown>;
}

/** The name of every operation in the connector's source. One with no name is listed as such, and so is never sent. */
export function operationsInSource(): string[] {
  const folder = packageFile('gateways/stores/shopify');
  const source = readdirSync(folder).map((file) => readFileSync(`${folder}/${file}`, 'utf8'));
  const operations = source.join('').matchAll(/['`]\s*(?:query|mutation)\b ?(\w*)/g);
  return Array.from(operations, ([, name]) => name || '(no name)');
}

export async function everyRequest(): Promise<Sent[]> {
  const store = await startShopify({ restoreRate: 1e6, taxRate: 0.1 });
  try {
    const connector = connectorFor(store.credentials);
    await connector.identify();
    await connectorFor(store.credentials, { location: 'Shop' }).identify();
    await connector.ensureWebhooks('https://shop.example/webhooks');
    await connector.removeWebhooks('https://shop.example/webhooks');

    // Every list is longer than its first page.
    const variants = times(110, (n) => ({ sku: `SKU-${n}`, price: 1000, stock: n > 0 ? 9 : null }));
    store.addProduct({ title: 'Mug', variants, pictures: times(7, (n) => `https://cdn.example/${n}.jpg`) });
    await allPages(connector.products);
    const levels = await allPages(connector.stockLevels);
    await connector.setStock(levels.slice(0, 2).map(({ id, quantity }) => ({ id, from: quantity, to: 5 })));

    const order = store.placeOrder({
      lines: times(20, (n) => ({ sku: `SKU-${n}`, quantity: 3 })),
      shipping: 500,
      shippingLines: 4,
      giftCards: [100, 100, 100],
    });
    for (const sku of ['SKU-0', 'SKU-1', 'SKU-2', 'SKU-3']) store.splitOff(order.id, sku);
    const ones = times(20, () => 1);
    const shipment = await shipmentOf(connector, order, ones);
    const corrected = await shipmentOf(connector, order, ones, '1Z000');
    await connector.correctShipment(await connector.createShipment(shipment), corrected);
    await connector.createRefund({ ...(await refundOf(connector, order, ones)), includesShipping: true });
    await connector.readOrder(referenceOf(order));
    await connector.changedOrders(new Date(0), null);
    return store.requests.filter((request): request is typeof request & Sent => !!request.query);
  } finally {
    await store.close();
  }
}
