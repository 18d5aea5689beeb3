import { expect, test, vi } from 'vitest';
import { changeProduct } from '../../../shop/catalog/products/product-changes.ts';
import { addSuggestion } from '../../../shop/catalog/products/suggestion-changes.ts';
import { countCompletedParts } from '../../../shop/marketing/recommendations/count.ts';
import { reconcile } from '../../../web/temporal/reconcile.ts';
import { countRunning } from '../../../web/temporal/survey.ts';
import { keepSchedules } from '../../../worker/schedules.ts';
import { member } from '../../buying/customers/fixtures.ts';
import { AGREES, becomes, operating } from '../../operations/operators/fixtures.ts';
import { newCustomer } from '../../support/customer.ts';
import { log, openShop } from '../../support/shop.ts';

const shop = await openShop();
const { check, partAt, temporal } = operating(shop);
const from = await shop.supplier();
const schedule = shop.client.schedule.getHandle('recommendations');
const scheduled = () => vi.waitFor(() => schedule.describe(), { timeout: 60_000 });
const ALSO = 'Customers who bought this also bought';

const products = (count, options = { from }) => Promise.all(Array.from({ length: count }, () => shop.product(options)));
const countOne = () => shop.db.begin((tx) => countCompletedParts(tx, 1));
const slugs = (...some) => some.map(({ slug }) => slug);

async function complete(part) {
  await shop.reaches(part, 'awaiting_stock');
  await shop.clear(part);
  await shop.ship(part);
  await shop.finished(part);
}

async function sell(items, options?) {
  await Promise.all((await shop.order(items, options)).parts.map(complete));
}

async function countAll() {
  while (await countOne());
}

async function shelf(heading, path, shopper = newCustomer(shop)) {
  const { status, html } = await shopper.visit(path);
  expect(status).toBe(200);
  const section = html.split(`<h2>${heading}</h2>`)[1]?.split('</section>')[0] ?? '';
  return [...section.matchAll(/href="\/products\/([^"]+)"/g)].map(([, slug]) => slug);
}

const alsoBought = (product, shopper?) => shelf(ALSO, `/products/${product.slug}`, shopper);

test('the schedule finds what is bought together, commonest first', async () => {
  const [kettle, mug, tea] = await products(3);
  await Promise.all([sell([kettle, [mug, 9], tea]), sell([kettle, tea])]);
  await scheduled();

  await schedule.trigger();

  await becomes(() => alsoBought(kettle), slugs(tea, mug));
});

test('a pair counts once an order, when both of its parts are completed', async () => {
  const [a, b, c, refused] = await products(4, {});
  const { parts } = await shop.order([a, b, c, refused]);
  const partOf = ({ supplier }) => parts.find(({ supplierId }) => supplierId === supplier.id);
  const counts = async () => [
    ...(await shop.db`select other_id, orders from bought_together where product_id = ${a.id} order by other_id`),
  ];
  await complete(partOf(a));
  await countAll();
  expect(await counts()).toEqual([]);

  await shop.cancel(partOf(refused));
  await Promise.all([complete(partOf(b)), complete(partOf(c)), shop.finished(partOf(refused))]);
  await Promise.all([countAll(), countAll(), countAll()]);

  expect(await counts()).toEqual([b.id, c.id].toSorted((x, y) => x - y).map((otherId) => ({ otherId, orders: 1 })));
  expect(await alsoBought(b)).toEqual(expect.arrayContaining(slugs(a, c)));
});

test("the merchant's suggestions come first, and only what can be bought follows", async () => {
  const [main, suggested, draft, inBasket, shown] = await products(5);
  await sell([main, suggested, draft, inBasket, shown, await shop.product({ from, stock: 1 })]);
  await countAll();
  await shop.db.begin((tx) => addSuggestion(tx, main.id, { kind: 'cross_sell', suggestedId: suggested.id }));
  await shop.db.begin((tx) => changeProduct(tx, draft.id, { status: 'draft' }));
  const shopper = newCustomer(shop);
  await shopper.add(inBasket);

  expect(await alsoBought(main, shopper)).toEqual(slugs(shown));
  expect((await shopper.visit(`/products/${main.slug}`)).text).toMatch(new RegExp(`Goes well with.*${ALSO}`));
});

test('a customer is offered what goes with their purchases, less what they have or have chosen', async () => {
  const [owned, awaited, inBasket, wanted] = await products(4);
  const customer = await member(shop);
  const { email } = customer;
  await Promise.all([sell([owned, awaited, inBasket, wanted]), sell([owned], { email })]);
  const { part } = await shop.order([awaited], { email });
  await customer.add(inBasket);
  await countAll();

  for (const path of ['/', '/account'])
    expect(await shelf('Recommended for you', path, customer)).toEqual(slugs(wanted));
  expect(await shelf('Recommended for you', '/')).toEqual([]);

  await shop.cancel(part);
  await shop.finished(part);
  expect((await shelf('Recommended for you', '/', customer)).sort()).toEqual(slugs(awaited, wanted).sort());
});

test('a run in progress has the next skipped, and troubles neither the reconciler nor the check', async () => {
  await Promise.all([scheduled(), partAt('awaiting_stock'), partAt('awaiting_stock')]);
  await shop.db.begin(async (tx) => {
    // This holds the lock that the run needs.
    await countCompletedParts(tx);
    await schedule.trigger('SKIP');
    const query = "WorkflowType = 'refreshRecommendations' AND ExecutionStatus = 'Running'";
    await becomes(async () => (await shop.client.workflow.count(query)).count, 1);
    await schedule.trigger('SKIP');

    await becomes(async () => (await schedule.describe()).info.numActionsSkippedOverlap > 0, true);
    await becomes(() => countRunning(temporal), 2);
    expect(await reconcile(shop.db, temporal)).toEqual({ started: 0, woken: 0 });
    expect(await check()).toEqual(AGREES);
  });
});

test("several workers mend a changed schedule, and bring it back when Temporal's store is lost", async () => {
  await shop.stopWorker();
  await schedule.pause();
  await schedule.update((old) => ({ ...old, spec: { intervals: [{ every: '7 days' }] } }));
  const standing = async () => {
    const { spec, state } = await schedule.describe();
    return [spec.intervals[0].every, state.paused];
  };
  await becomes(standing, [604_800_000, true]);
  const keepers = [1, 2, 3].map(() => keepSchedules(shop.temporal.settings, shop.db, log, 500));
  try {
    await becomes(standing, [3_600_000, true]);

    await shop.temporal.stop();
    await shop.temporal.wipe();
    await shop.temporal.start();

    await becomes(standing, [3_600_000, false]);
  } finally {
    await Promise.all(keepers.map((keeper) => keeper.stop()));
  }
});
