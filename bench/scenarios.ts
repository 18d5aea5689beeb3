/** What is measured. Each is one operation of one client, and checks every answer. */
import assert from 'node:assert/strict';
import { workflowIdOf } from '../shop/orders/parts/progress.ts';
import { DEPARTMENTS, NOUNS, product } from './catalog.ts';
import { browser, send } from './http.ts';
import { pick } from './load.ts';
import type { BenchShop } from './shop.ts';
import { PRODUCTS, type Stocked } from './stock.ts';
import { watchStages } from './watch.ts';

export const ADDRESS = { name: 'Guest Buyer', line1: '1 Mill Lane', city: 'Leeds', postcode: 'LS1 4AB', country: 'GB' };
export const CARD = '4242424242424242';

const ADDRESS_FIELDS = Object.fromEntries(
  Object.entries(ADDRESS).map(([name, value]) => [`shippingAddress.${name}`, value]),
);

export type Scenario = 'productPage' | 'productPageAfterEdits' | 'listing' | 'search' | 'wholeOrder' | 'checkout';

export function scenariosOn(shop: BenchShop, { variantIds }: Stocked): Record<Scenario, () => Promise<unknown>> {
  const reaches = watchStages(shop.db);
  let guests = 0;
  let views = 0;

  async function read(path: string): Promise<string> {
    const { status, body } = await send(shop.url + path);
    assert.equal(status, 200);
    return body;
  }

  async function productPage(): Promise<void> {
    const { slug, name, price } = product(pick(PRODUCTS), PRODUCTS);
    const page = await read(`/products/${slug}`);
    assert([`<h1>${name}</h1>`, pounds(price), 'In stock', '</html>'].every((part) => page.includes(part)));
  }

  /** The worst case for the catalog cache: an edit before every hundredth page invalidates it. */
  async function productPageAfterEdits(): Promise<void> {
    if (++views % 100 === 0)
      await shop.db`update variants set position = position where id = ${variantIds[pick(PRODUCTS)] ?? 0}`;
    await productPage();
  }

  async function listing(): Promise<void> {
    const department = pick(DEPARTMENTS);
    expectTiles(
      await read(`/departments/department-${department}`),
      (i) => Math.floor((i * DEPARTMENTS) / PRODUCTS) === department,
    );
  }

  async function search(): Promise<void> {
    const noun = pick(NOUNS.length);
    expectTiles(await read(`/search?q=${NOUNS[noun]}`), (i) => i % NOUNS.length === noun);
  }

  /** Two lines, by every form and page that a browser would load: 13 requests. Answers with the order's number. */
  async function checkout(): Promise<string> {
    const visit = browser(shop.url);
    const first = pick(PRODUCTS);
    const goods = [first, (first + 1 + pick(PRODUCTS - 1)) % PRODUCTS];
    for (const i of goods) await visit(`/products/product-${i}`, { variantId: variantIds[i] ?? 0, quantity: 1 });
    await visit('/checkout');
    const review = await visit('/checkout', { email: `guest-${++guests}@example.com`, ...ADDRESS_FIELDS });
    const cardPage = await visit('/checkout/review', {
      accepted: /name="accepted" value="([^"]+)"/.exec(review.body)?.[1] ?? '',
    });
    const receipt = await visit(cardPage.url, { number: CARD });
    const net = goods.reduce((sum, i) => sum + product(i, PRODUCTS).price, 500);
    const number = /\/orders\/(\d+)\//.exec(receipt.url)?.[1];
    assert(number && receipt.body.includes(pounds(net + Math.round(net / 5))));
    return number;
  }

  /** The supplier answers only when asked, so that every order takes all six activities. */
  async function wholeOrder(): Promise<void> {
    const { parts } = await shop.api<{ parts: [{ id: number }] }>(`/orders/${await checkout()}`);
    const [{ id }] = parts;
    await reaches(id, 'awaiting_stock');
    await shop.api(`/parts/${id}/confirmation`, {});
    await reaches(id, 'awaiting_shipment');
    await shop.api(`/parts/${id}/shipment`, { carrier: 'Post', trackingNumber: `T${id}` });
    assert.equal(await shop.temporal.workflow.getHandle(workflowIdOf(id)).result(), 'completed');
  }

  return { productPage, productPageAfterEdits, listing, search, wholeOrder, checkout };
}

function expectTiles(page: string, belongs: (i: number) => boolean): void {
  const shown = new Set(Array.from(page.matchAll(/href="\/products\/product-(\d+)"/g), ([, i]) => Number(i)));
  assert(shown.size === 24 && [...shown].every(belongs));
}

function pounds(pence: number): string {
  return `£${(pence / 100).toFixed(2)}`;
}
