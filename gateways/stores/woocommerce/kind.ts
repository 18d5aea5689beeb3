import { z } from 'zod';
import { StoreError } from '../errors.ts';
import type { Store, StoreAccess, StoreKind } from '../store.ts';
import { type WooApi, wooApi } from './api.ts';
import { catalogReader } from './catalog.ts';
import { changedOrders } from './changed-orders.ts';
import { readOrder } from './read-order.ts';
import { createRefund, findRefund } from './refunds.ts';
import { completeOrder, correctShipment, createShipment, findShipment } from './shipments.ts';
import { setStock, stockLevels } from './stock.ts';
import { plainText } from './text.ts';
import { ensureWebhooks, readWebhook, removeWebhooks } from './webhooks.ts';

export const wooCommerce: StoreKind = {
  name: 'woocommerce',
  label: 'WooCommerce',
  instructions: [
    'In WordPress, go to WooCommerce > Settings > Advanced > REST API, and choose "Add key".',
    'Choose a user who is an administrator or a shop manager, and set the permissions to "Read/Write".',
    'Generate the key, and copy its two halves here. WooCommerce shows them only once.',
  ],
  addressField: { label: 'Store address', hint: 'The address of its home page, such as https://shop.example.com' },
  fields: [
    { name: 'consumerKey', label: 'Consumer key', hint: 'It starts with ck_' },
    { name: 'consumerSecret', label: 'Consumer secret', hint: 'It starts with cs_', isSecret: true },
  ],

  /** WordPress may be in a folder, so the path is kept, less anything that was copied from its admin or its API. */
  addressFrom(typed) {
    const url = URL.parse(typed.includes('://') ? typed.trim() : `https://${typed.trim()}`);
    if (!url || !['http:', 'https:'].includes(url.protocol) || url.username || url.password) return null;
    return url.origin + url.pathname.replace(/\/(wp-admin|wp-json|wp-login\.php)(\/.*)?$/, '').replace(/\/+$/, '');
  },

  problemsWith({ consumerKey = '', consumerSecret = '' }) {
    return [
      ...(/^ck_\w+$/.test(consumerKey)
        ? []
        : [{ field: 'consumerKey', message: 'Enter the key that starts with ck_' }]),
      ...(/^cs_\w+$/.test(consumerSecret)
        ? []
        : [{ field: 'consumerSecret', message: 'Enter the secret that starts with cs_' }]),
    ];
  },

  open(access: StoreAccess): Store {
    const api = wooApi(access);
    return {
      identify: () => identify(api, access.address),
      ensureWebhooks: (url) => ensureWebhooks(api, url, access.webhookSecret),
      removeWebhooks: (url) => removeWebhooks(api, url),
      readWebhook: (headers, body) => readWebhook(headers, body, access.webhookSecret),
      changedOrders: (since, cursor) => changedOrders(api, since, cursor),
      readOrder: (id) => readOrder(api, id),
      findShipment: (shipment) => findShipment(api, shipment),
      createShipment: (shipment) => createShipment(api, shipment),
      correctShipment: (_id, shipment) => correctShipment(api, shipment),
      completeOrder: (id) => completeOrder(api, id),
      findRefund: (refund) => findRefund(api, refund),
      createRefund: (refund) => createRefund(api, refund),
      stockLevels: (cursor) => stockLevels(api, cursor),
      setStock: (changes) => setStock(api, changes),
      products: catalogReader(api),
    };
  },
};

async function identify(api: WooApi, address: string): Promise<{ name: string; currency: string }> {
  const { code } = await api.get('data/currencies/current', z.object({ code: z.string() }));
  await changedOrders(api, new Date(), null);
  // An empty batch changes nothing, and is refused to a key that may only read.
  if (!api.hasWritten()) await api.write('POST', 'products/batch', {}, z.unknown());
  // Security plug-ins often close the site's index.
  const site = await api.get('/', z.object({ name: z.string() }), { _fields: 'name' }).catch((error) => {
    if (!(error instanceof StoreError)) throw error;
  });
  return { name: plainText(site?.name ?? '') || new URL(address).hostname, currency: code };
}
