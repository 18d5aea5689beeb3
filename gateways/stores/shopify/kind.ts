/** Shopify as a kind of store, through its Admin GraphQL API. */
import type { Store, StoreAccess, StoreKind } from '../store.ts';
import { changedOrders } from './changes.ts';
import { shopifyClient } from './client.ts';
import { identify, locationId, SCOPES } from './identity.ts';
import { storeOrder } from './orders.ts';
import { products } from './products.ts';
import { createRefund, findRefund } from './refunds.ts';
import { correctShipment, createShipment, findShipment } from './shipments.ts';
import { setStock, stockLevels } from './stock.ts';
import { ensureWebhooks, readWebhook, removeWebhooks } from './webhooks.ts';
import { wholeOrder } from './whole-order.ts';

const LOCATION_KEPT_MS = 10 * 60_000;

export const shopify: StoreKind = {
  name: 'shopify',
  label: 'Shopify',
  instructions: [
    "In Shopify's Dev Dashboard, under the organisation that owns the store, create an app.",
    `Release a version of it with these scopes: ${SCOPES.join(', ')}.`,
    'Install the app in the store.',
    "Copy the client ID and the secret from the app's settings.",
  ],
  addressField: { label: 'Store address', hint: 'The one that ends in .myshopify.com, not your own domain.' },
  fields: [
    { name: 'clientId', label: 'Client ID', optional: true, hint: 'Leave it empty only if you give an access token.' },
    { name: 'clientSecret', label: 'Client secret', isSecret: true, hint: 'An older app calls it the API secret key.' },
    {
      name: 'accessToken',
      label: 'Access token',
      optional: true,
      isSecret: true,
      hint: "Only for an older app that was made in the store's own admin. It begins with shpat_.",
    },
    {
      name: 'location',
      label: 'Location',
      optional: true,
      hint: 'The name of a location in Shopify, if your suppliers should get only the lines that are assigned to it.',
    },
  ],
  addressFrom,
  problemsWith({ clientId, accessToken }) {
    if (!clientId && !accessToken)
      return [{ field: 'clientId', message: "Enter the client ID, or an older app's access token" }];
    if (!clientId && /[^\x21-\x7e]/.test(accessToken ?? ''))
      return [{ field: 'accessToken', message: 'Enter the access token as Shopify shows it, with no spaces' }];
    return [];
  },
  open,
};

/** Credentials go only to Shopify's own domain, or to a stand-in on this machine. */
function addressFrom(typed: string): string | null {
  const text = typed.trim().toLowerCase();
  const url = URL.parse(text.includes('://') ? text : `https://${text}`);
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.username) return null;
  if (['127.0.0.1', 'localhost'].includes(url.hostname)) return url.origin;
  const name =
    url.hostname === 'admin.shopify.com'
      ? /^\/store\/([^/]+)/.exec(url.pathname)?.[1]
      : url.hostname.replace(/\.myshopify\.com$/, '');
  return name && /^[a-z\d][a-z\d-]*$/.test(name) ? `https://${name}.myshopify.com` : null;
}

function open(access: StoreAccess): Store {
  const { clientSecret = '', location: locationName } = access.values;
  const ask = shopifyClient(access);
  let known: { id: string; until: number } | undefined;

  async function stockLocation(): Promise<string> {
    if (!known || known.until < Date.now())
      known = { id: await locationId(ask, locationName), until: Date.now() + LOCATION_KEPT_MS };
    return known.id;
  }
  const onlyLocation = async () => (locationName ? stockLocation() : undefined);

  return {
    identify: () => identify(ask, locationName),
    ensureWebhooks: (url) => ensureWebhooks(ask, url),
    removeWebhooks: (url) => removeWebhooks(ask, url),
    readWebhook: (headers, body) => readWebhook(clientSecret, headers, body),
    changedOrders: (since, cursor) => changedOrders(ask, since, cursor),
    async readOrder(id) {
      const order = await wholeOrder(ask, id);
      return order && storeOrder(order, await onlyLocation());
    },
    findShipment: (shipment) => findShipment(ask, shipment),
    createShipment: async (shipment) => createShipment(ask, shipment, await onlyLocation()),
    correctShipment: (id, shipment) => correctShipment(ask, id, shipment),
    findRefund: (refund) => findRefund(ask, refund),
    createRefund: (refund) => createRefund(ask, refund),
    stockLevels: async (cursor) => stockLevels(ask, await stockLocation(), cursor),
    setStock: async (changes) => setStock(ask, await stockLocation(), changes),
    products: (cursor) => products(ask, cursor),
  };
}
