/** Which store this is, what the app may do in it, and the location that stands for the suppliers. */
import { z } from 'zod';
import { CredentialsRefused } from '../errors.ts';
import { allNodes, PAGE_INFO, pageOf, withId } from './answers.ts';
import type { Ask } from './client.ts';

export const SCOPES = [
  'write_orders',
  'write_merchant_managed_fulfillment_orders',
  // Without it, lines that a fulfilment service ships look like lines that Shopify has not routed yet.
  'read_third_party_fulfillment_orders',
  'write_inventory',
  'read_products',
  'read_locations',
];

const SHOP = {
  text: 'query Shop { shop { name currencyCode } currentAppInstallation { accessScopes { handle } } }',
  answer: z.object({
    shop: z.object({ name: z.string(), currencyCode: z.string() }),
    currentAppInstallation: z.object({ accessScopes: z.array(z.object({ handle: z.string() })) }),
  }),
};

/** Some plans withhold customers' details whatever the scopes. Only asking for some shows it. */
const CUSTOMER_ACCESS = {
  text: 'query CustomerAccess { orders(first: 1) { nodes { email shippingAddress { name address1 zip phone } } } }',
  answer: z.unknown(),
};

const PRIMARY_LOCATION = {
  text: 'query PrimaryLocation { location { id } }',
  answer: z.object({ location: withId }),
};

const LOCATIONS = {
  text: `query Locations($after: String) { locations(first: 100, after: $after) { nodes { id name } ${PAGE_INFO} } }`,
  answer: z.object({ locations: pageOf(withId.extend({ name: z.string() })) }),
};

export async function identify(ask: Ask, locationName?: string): Promise<{ name: string; currency: string }> {
  const { shop, currentAppInstallation } = await ask(SHOP);
  const granted = currentAppInstallation.accessScopes.flatMap(({ handle }) => [
    handle,
    handle.replace(/^write_/, 'read_'),
  ]);
  const missing = SCOPES.filter((scope) => !granted.includes(scope));
  if (missing.length > 0) throw new CredentialsRefused(`The app needs these scopes too: ${missing.join(', ')}.`);
  await ask(CUSTOMER_ACCESS);
  await locationId(ask, locationName);
  return { name: shop.name, currency: shop.currencyCode };
}

/** The location of that name, or with no name the store's primary one. */
export async function locationId(ask: Ask, name?: string): Promise<string> {
  if (!name) return (await ask(PRIMARY_LOCATION)).location.id;
  const page = async (after?: string) => (await ask(LOCATIONS, { after })).locations;
  const locations = await allNodes(await page(), page);
  const named = locations.find((location) => location.name.trim().toLowerCase() === name.toLowerCase());
  if (named) return named.id;
  const names = locations.slice(0, 10).map((location) => `“${location.name}”`);
  throw new CredentialsRefused(`The store has no location called “${name}”. It has ${names.join(', ')}.`);
}
