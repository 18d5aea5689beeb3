/** What is available at one location. An item's id is its inventory item's. */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { StoreRefusal } from '../errors.ts';
import type { Page, StockChange, StockLevel } from '../store.ts';
import {
  afterId,
  nextId,
  PAGE_INFO,
  pageOf,
  refusalFor,
  requireAccepted,
  USER_ERRORS,
  userErrors,
  withId,
} from './answers.ts';
import type { Ask } from './client.ts';

const LEVELS = {
  text: `query Levels($query: String, $locationId: ID!) { productVariants(first: 100, query: $query, sortKey: ID) {
    nodes {
      id sku product { status }
      inventoryItem { id tracked requiresShipping inventoryLevel(locationId: $locationId) { quantities(names: ["available"]) { quantity } } }
    } ${PAGE_INFO}
  } }`,
  answer: z.object({
    productVariants: pageOf(
      withId.extend({
        sku: z.string().nullable(),
        product: z.object({ status: z.string() }),
        inventoryItem: withId.extend({
          tracked: z.boolean(),
          requiresShipping: z.boolean(),
          inventoryLevel: z.object({ quantities: z.tuple([z.object({ quantity: z.int() })]) }).nullable(),
        }),
      }),
    ),
  }),
};

const TRACK_ITEM = {
  text: `mutation TrackItem($id: ID!) { inventoryItemUpdate(id: $id, input: { tracked: true }) { ${USER_ERRORS} } }`,
  answer: z.object({ inventoryItemUpdate: z.object({ userErrors }) }),
};

const STOCK_AT_LOCATION = {
  text: `mutation StockAtLocation($id: ID!, $locationId: ID!, $key: String!) {
    inventoryActivate(inventoryItemId: $id, locationId: $locationId) @idempotent(key: $key) { ${USER_ERRORS} }
  }`,
  answer: z.object({ inventoryActivate: z.object({ userErrors }) }),
};

const SET_STOCK = {
  text: `mutation SetStock($quantities: [InventoryQuantityInput!]!, $key: String!) {
    inventorySetQuantities(input: { name: "available", reason: "correction", quantities: $quantities }) @idempotent(key: $key) {
      userErrors { code field message }
    }
  }`,
  answer: z.object({ inventorySetQuantities: z.object({ userErrors }) }),
};

type Unmade = { id: string; refusal?: string };

export async function stockLevels(ask: Ask, locationId: string, cursor: string | null): Promise<Page<StockLevel>> {
  const { productVariants } = await ask(LEVELS, { query: afterId(cursor), locationId });
  const items = productVariants.nodes.flatMap(({ sku, product, inventoryItem: item }) => {
    if (!sku?.trim() || !item.requiresShipping || product.status === 'ARCHIVED') return [];
    const quantity = item.tracked ? (item.inventoryLevel?.quantities[0].quantity ?? null) : null;
    return [{ id: item.id, sku: sku.trim(), quantity }];
  });
  return { items, next: nextId(productVariants) };
}

/**
 * Each request has a new key. The comparison with `from` is what makes a repeat harmless, and a key made from the
 * figures would have Shopify ignore the same change when it is next needed.
 */
export async function setStock(ask: Ask, locationId: string, changes: StockChange[]): Promise<Unmade[]> {
  const unmade: Unmade[] = [];
  for (const { id } of changes.filter(({ from }) => from === null)) {
    await startCounting(ask, id, locationId).catch((error) => {
      if (!(error instanceof StoreRefusal)) throw error;
      unmade.push({ id, refusal: error.message });
    });
  }
  // One item's error stops the whole request, so the others are sent again without it.
  for (;;) {
    const batch = changes.filter(({ id }) => !unmade.some((each) => each.id === id));
    if (batch.length === 0) return unmade;
    const quantities = batch.map(({ id, from, to }) => ({
      inventoryItemId: id,
      locationId,
      quantity: to,
      changeFromQuantity: from,
    }));
    const { userErrors: errors } = (await ask(SET_STOCK, { quantities, key: randomUUID() })).inventorySetQuantities;
    if (errors.length === 0) return unmade;
    const stopped = batch.flatMap(({ id }, index): Unmade[] => {
      const error = errors.find(({ field }) => field?.includes(String(index)));
      if (!error) return [];
      return [error.code === 'CHANGE_FROM_QUANTITY_STALE' ? { id } : { id, refusal: refusalFor([error]).message }];
    });
    if (stopped.length === 0) throw refusalFor(errors);
    unmade.push(...stopped);
  }
}

/** Shopify accepts a quantity for an item that is not stocked at the location, and sells none of it. */
async function startCounting(ask: Ask, id: string, locationId: string): Promise<void> {
  requireAccepted((await ask(STOCK_AT_LOCATION, { id, locationId, key: randomUUID() })).inventoryActivate);
  requireAccepted((await ask(TRACK_ITEM, { id })).inventoryItemUpdate);
}
