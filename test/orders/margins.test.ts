import { writeFile } from 'node:fs/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { importCatalog } from '../../shop/exchange/import/catalog.ts';
import { importOptions } from '../../shop/exchange/import/options.ts';
import { importStock } from '../../shop/exchange/import/stock.ts';
import { BOOKING_RULES } from '../../shop/operations/checks/bookings.ts';
import { closeDays } from '../../shop/operations/reports/figures.ts';
import { signedInStaff, signedInSupplier } from '../foundation/access/fixtures.ts';
import { newPath } from '../operations/backup/fixtures.ts';
import { fieldIn } from '../support/customer.ts';
import { ADDRESS } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();
const owner = await signedInStaff(shop);

async function charging(perPart = 300, perItem = 50) {
  const supplier = await shop.supplier();
  await shop.api.patch(`/suppliers/${supplier.id}`, { postage: { perPart, perItem } });
  return supplier;
}
const offeredBy = (...offers) =>
  shop.product({ offers: offers.map(([{ id }, cost, preference]) => ({ supplierId: id, cost, preference })) });
const owedTo = async ({ id }) =>
  (await shop.api.all('/ledger/accounts')).find(({ code }) => code === `supplier-${id}`).balance;
const postagesOf = async (order) => (await shop.partsOf(order)).map(({ postage }) => postage);
const one = ({ lines }) => [{ id: lines[0].id, quantity: 1 }];
async function send(part, extra) {
  await shop.clear(part);
  await shop.ship(part, extra);
  await shop.reaches(part, 'completed');
}

test('postage is copied at placing, owed on shipment, and shown wherever the cost is', async () => {
  const from = await shop.supplier();
  const kettle = await shop.product({ from });
  const before = await shop.order([kettle]);
  await shop.api.patch(`/suppliers/${from.id}`, { postage: { perPart: 300, perItem: 50 } });
  const { part, number } = await shop.order([[kettle, 2]], { shipping: { perPart: 500 } });
  const changed = await shop.api.patch(`/suppliers/${from.id}`, { postage: { perPart: 999 } });
  expect([changed.postage, await owedTo(from)]).toEqual([{ perPart: 999, perItem: 50 }, 0]);
  await shop.reaches(part, 'awaiting_stock');
  await Promise.all([send(part), send(before.part)]);

  expect(await owedTo(from)).toBe(2500 + 5400);
  expect(await (await shop.apiFor(from)).get(`/parts/${part.id}`)).toMatchObject({ cost: 5000, postage: 400 });
  const supplier = await signedInSupplier(shop, from);
  expect((await supplier.get(`/extranet/parts/${part.id}`)).text).toContain('Postage and handling £4.00 Total £54.00');
  const statement = await supplier.get('/extranet/statement');
  expect(statement.text).toContain(`Postage and handling for ${part.reference}`);
  expect(statement.html).toContain(`<span class="unbroken">${part.reference}</span>`);
  expect((await owner.get(`/office/orders/${number}`)).text).toContain('postage £4.00 Margin as sold £31.00 (36%)');
  expect((await (await signedInStaff(shop, 'clerk')).get(`/office/orders/${number}`)).text).not.toContain('Margin');
  expect((await owner.get('/office/ledger/margins')).text).toContain('£85.00 £50.00 £4.00 £0.00 £0.00 £0.00 £31.00');
  expect((await owner.get('/office/ledger/margins/csv')).html).toMatch(/Margin,Postage\s.*,0.00,31.00,4.00\s/s);
  expect((await owner.get('/office/dashboard')).text).toContain('Sales £125.00 Margin £46.00');
  const accounts = ['gateway', 'sales', 'shipping', 'cost_of_goods', 'postage', 'suppliers'];
  const journals = '/office/ledger/journals/quickbooks';
  await owner.post(journals, Object.fromEntries(accounts.map((name) => [name, `Our ${name}`])));
  expect((await owner.get(`${journals}/csv?from=2020-01-01&to=2099-01-01`)).html).toContain(
    "Our postage,Suppliers' postage,4.00",
  );

  const payments = [{ supplierId: from.id, amount: 7900 }];
  await shop.api.post('/ledger/payment-runs', { payments, shortfall: 'capital' });
  const mail = (await shop.mailTo(from.email)).map(({ text }) => text).join();
  expect(mail).toMatch(/Postage and handling\s+£4.00\s+We pay you\s+£54.00/);
  expect(mail).toMatch(new RegExp(`Postage and handling for ${part.reference}\\s+£4.00`));

  const problems = async () => (await Promise.all(BOOKING_RULES.map((rule) => shop.db`${rule(shop.db)}`))).flat();
  expect(await problems()).toEqual([]);
  await shop.db`update parts set postage_terms = '{"perPart": 1, "perItem": 0}' where id = ${before.part.id}`;
  expect(await problems()).toEqual([{ problem: expect.stringContaining('postage should have put 1 in postage') }]);
});

test('the office sets it, refuses what is no amount, and leaves it when a form has no such fields', async () => {
  const { id, name, email } = await shop.supplier();
  const path = `/office/suppliers/${id}`;
  async function save(fields) {
    const [, seen] = /name="seen" value="([^"]*)"/.exec((await owner.get(path)).html);
    return owner.post(path, { seen, name, email, ...fields });
  }
  await save({ postagePerPart: '£3.50', postagePerItem: '' });
  expect((await save({ postagePerPart: '-1', postagePerItem: '' })).text).toContain(
    'Enter the postage as £0.00 or more',
  );
  await save({});
  expect((await shop.api.get(`/suppliers/${id}`)).postage).toEqual({ perPart: 350, perItem: 0 });
  expect((await shop.api.send('PATCH', `/suppliers/${id}`, { postage: { perItem: 0.5 } })).status).toBe(422);
});

test.concurrent('the pieces of a split share one charge, which goes with the first to ship', async () => {
  const from = await charging();
  const order = await shop.order([[await shop.product({ from }), 4]]);
  await shop.confirm(order.part, { lines: one(order.part) });
  expect(await postagesOf(order)).toEqual([350, 150]);
  const [first, rest] = await shop.partsOf(order);
  await send(rest, { lines: one(rest) });
  expect(await postagesOf(order)).toEqual([50, 350, 100]);
  await shop.cancel(first);
  await send((await shop.partsOf(order)).at(-1));
  expect(await owedTo(from)).toBe(3 * 2550 + 300);
});

test.concurrent('a swap, an addition or a smaller quantity changes only the postage for items', async () => {
  const from = await charging();
  const [red, blue] = [await shop.product({ from }), await shop.product({ from })];
  const order = await shop.order([[red, 3]]);
  const amend = (change) => shop.api.post(`/orders/${order.number}/amendments`, { ...change, shopPays: true });
  const [{ id }] = order.part.lines;
  await amend({ quantities: [{ id, quantity: 2 }] });
  expect(await postagesOf(order)).toEqual([400, 0]);
  await amend({ swaps: [{ id, variantId: blue.variantId }] });
  await amend({ additions: [{ variantId: red.variantId, quantity: 1 }] });
  expect(await postagesOf(order)).toEqual([0, 0, 400, 50]);
});

test.concurrent.for([
  ['has yet to ship', 50],
  ['has shipped', 350],
])('goods re-routed to a supplier whose own part %s bear postage of %i', async ([state, postage]) => {
  const [first, other] = [await charging(100, 0), await charging()];
  const order = await shop.order([await offeredBy([first, 2000, 1], [other, 2100]), await offeredBy([other, 2100])]);
  if (state === 'has shipped') await send(order.parts[1]);
  await shop.refuse(order.part);
  expect(await postagesOf(order)).toEqual([0, 350, postage]);
});

test.concurrent('checkout and re-routing each take the offer that is cheapest with postage', async () => {
  const [dearest, middling, cheapest] = [await charging(900), await charging(400), await charging(0, 0)];
  const order = await shop.order([await offeredBy([dearest, 1800], [middling, 2000], [cheapest, 2400])]);
  await shop.refuse(order.part);
  expect(await shop.partsOf(order)).toMatchObject([
    { supplierId: cheapest.id },
    { supplierId: middling.id, postage: 450 },
  ]);
});

test('a replacement bears postage only at the cost of the shop, and a credit for goods leaves it owed', async () => {
  const from = await charging();
  const { part } = await shop.order([[await shop.product({ from }), 3]]);
  await send(part);
  const replace = (supplierPays) =>
    shop.api.post(`/parts/${part.id}/replacements`, { lines: one(part), reason: 'Broken', supplierPays });
  await Promise.all([await replace(true), await replace(false)].map((replacement) => send(replacement)));
  expect(await owedTo(from)).toBe(7950 + 2850);
  await shop.api.post(`/parts/${part.id}/refunds`, { lines: one(part), supplierCredits: true });
  await expect.poll(() => owedTo(from)).toBe(7950 + 2850 - 2500);
});

const offerOf = (product) => product.variants[0].offers[0];
const setCost = (product, cost) => shop.api.patch(`/offers/${offerOf(product).id}`, { cost });
const isWorkedThrough = () =>
  expect.poll(async () => (await shop.db`select from cost_rises union all select from price_checks`).length).toBe(0);
const mailSaying = async (words) =>
  (await shop.mailTo(owner.email)).filter(({ subject, html }) => (subject + html).includes(words));

async function withSettings(change) {
  const before = await shop.api.get('/settings');
  await shop.api.patch('/settings', change);
  onTestFinished(() =>
    shop.api.patch('/settings', Object.fromEntries(Object.keys(change).map((name) => [name, before[name]]))),
  );
}

async function fileOf(text) {
  const path = `${newPath()}.csv`;
  await writeFile(path, text);
  return { path, options: importOptions.parse({}), dryRun: false };
}

describe('a part below the minimum margin', () => {
  const warningsOf = ({ number }) =>
    mailSaying(`Part ${number}-`).then((all) => all.filter(({ html }) => html.includes('which is below')));
  const isPausedBy = ({ id }, step) =>
    expect.poll(async () => (await shop.api.get(`/parts/${id}`)).pausedBy).toBe(step);

  test('is told of once, counting postage and shipping, and again when it is re-routed', async () => {
    await withSettings({ minimumMargin: '20' });
    const [first, second] = [await charging(600, 0), await charging(900, 0)];
    const goods = await offeredBy([first, 3000], [second, 3000]);
    const [sound, thin] = [await shop.order([goods], { shipping: { perPart: 500 } }), await shop.order([[goods, 2]])];
    await Promise.all([shop.reaches(sound.part, 'awaiting_stock'), shop.reaches(thin.part, 'awaiting_stock')]);
    await shop.confirm(thin.part, { lines: one(thin.part) });
    await Promise.all([
      shop.reaches(thin.part, 'awaiting_shipment'),
      shop.reaches((await shop.partsOf(thin))[1], 'awaiting_stock'),
    ]);
    expect(await warningsOf(sound)).toEqual([]);
    expect(await warningsOf(thin)).toMatchObject([
      { html: expect.stringContaining('£60.00 for goods and £6.00 for postage. That leaves £14.00') },
    ]);

    await shop.refuse(sound.part);
    await shop.reaches((await shop.partsOf(sound))[1], 'awaiting_stock');
    expect(await warningsOf(sound)).toMatchObject([{ subject: `Part ${sound.number}-2 is below your minimum margin` }]);
    expect((await owner.get(`/office/orders/${sound.number}`)).text).toContain(
      'The margin of £6.00 on £45.00 is below',
    );
  });

  test('waits if the owner wishes, even when it is confirmed unasked and in pieces, and one click frees it', async () => {
    await withSettings({ minimumMargin: '20', pauseLowMarginParts: true, pauseLossMakingParts: true });
    const [thin, losing] = [
      await shop.order([[await shop.product({ cost: 3500 }), 2]]),
      await shop.order([await shop.product({ cost: 4500 })]),
    ];
    await Promise.all([isPausedBy(thin.part, 'margin check'), isPausedBy(losing.part, 'loss check')]);
    await shop.confirm(thin.part, { lines: one(thin.part) });
    const [, rest] = await shop.partsOf(thin);
    await isPausedBy(rest, 'margin check');
    expect([await shop.stageOf(thin.part), await shop.paymentsFor(thin.part)]).toEqual(['authorising', []]);

    for (const { part } of [thin, losing]) await owner.post(`/office/parts/${part.id}/resumption`);
    await Promise.all([shop.reaches(thin.part, 'awaiting_shipment'), shop.clear(rest), shop.clear(losing.part)]);
  });

  test('waits though it was paid elsewhere, at the prices of that channel', async () => {
    await withSettings({ minimumMargin: '20', pauseLowMarginParts: true });
    const { variants } = await shop.product({ from: await charging() });
    const lines = [{ sku: variants[0].sku, quantity: 1, unitPrice: 3400 }];
    const paid = { channel: 'Market', reference: 'M1', shippingAddress: ADDRESS, lines };
    const [part] = (await shop.api.post('/paid-orders', paid)).parts;
    await isPausedBy(part, 'margin check');
    await owner.post(`/office/parts/${part.id}/resumption`);
    await send(part);
    expect(await owedTo({ id: part.supplierId })).toBe(2850);
  });

  test('waits though its supplier confirms automatically', async () => {
    await withSettings({ minimumMargin: '20', pauseLowMarginParts: true });
    const goods = await shop.product({ cost: 3500 });
    await shop.api.patch(`/suppliers/${goods.supplier.id}`, { confirmsAutomatically: true });
    const { part } = await shop.order([goods]);
    await isPausedBy(part, 'margin check');
    expect(await shop.stageOf(part)).toBe('placed');
    await owner.post(`/office/parts/${part.id}/resumption`);
    await shop.reaches(part, 'awaiting_shipment');
  });
});

test('costs that rise past the threshold make one mail, steepest first', async () => {
  await withSettings({ costRiseThreshold: '10' });
  const from = await shop.supplier();
  const goods = await Promise.all(
    ['Level', 'Steep', 'Steeper'].map((name) => shop.product({ name, cost: 1000, from })),
  );
  await shop.api.patch('/offers', {
    offers: [1100, 1101, 2000].map((cost, i) => ({ id: offerOf(goods[i]).id, cost })),
  });
  await isWorkedThrough();
  const mail = await mailSaying(`costs from ${from.name} have`);
  expect(mail.map(({ subject }) => subject)).toEqual([`2 costs from ${from.name} have risen by more than 10%`]);
  expect(mail[0].html).toMatch(/Steeper from .* £10.00 to £20.00, and sells for £40.00.*Steep from/s);
});

test('the scorecard counts answers, times and returns by the day, from stored figures of any age', async () => {
  const goods = await shop.product();
  const [sent, refused, silent] = await Promise.all([1, 2, 3].map(async () => (await shop.order([goods])).part));
  await Promise.all([send(sent), shop.refuse(refused)]);
  await shop.api.post('/returns', { partId: sent.id, lines: one(sent), reason: 'Dented' });
  await shop.db`update orders set placed_at = now() - interval '500 days' where number = ${silent.orderNumber}`;
  await shop.db`update parts set cleared_at = now() - interval '450 days 48 hours' where id = ${silent.id}`;
  const old = await shop.product({ from: goods.supplier }).then((product) => shop.order([product]));
  await shop.db`
    insert into events (part_id, at, actor, kind, detail)
    select id, now() - interval '450 days' - hours * interval '1 hour', 'Test', kind, '{}' from (values
      (${old.part.id}::bigint, 9, 'stock_asked'), (${old.part.id}, 3, 'confirmed'),
      (${silent.id}, 0, 'unanswered'), (${silent.id}, 0, 'shipped')) given (id, hours, kind)`;
  const dayOf = (ago) => new Date(Date.now() - ago * 86_400_000).toISOString().slice(0, 10);
  const scoreFor = async (query) =>
    (await shop.api.all(`/reports/suppliers?${query}`)).find(({ supplierId }) => supplierId === goods.supplier.id);
  const long = { confirmed: 1, refused: 0, unanswered: 1, shipped: 1, returns: 0, secondsToAnswer: 6 * 3600 };
  expect(await scoreFor(`to=${dayOf(400)}`)).toMatchObject(long);
  expect(await scoreFor(`from=${dayOf(2)}`)).toMatchObject({
    confirmed: 1,
    refused: 1,
    unanswered: 0,
    shipped: 1,
    returns: 1,
  });

  await closeDays(shop.db, 'Europe/London');
  await shop.db`update daily_figures set figures = figures - 'edition' || '{"suppliers": []}'`;
  expect(await scoreFor(`to=${dayOf(400)}`)).toMatchObject(long);
  await closeDays(shop.db, 'Europe/London');
  expect((await shop.db`select from daily_figures where figures ? 'edition'`).length).toBeGreaterThan(490);
  expect((await owner.get(`/office/scorecard?to=${dayOf(400)}`)).text).toContain('6 hours 2.0 days 2 0 1 50% 1 0 0');
  expect((await owner.get(`/office/scorecard/csv?to=${dayOf(400)}`)).html).toContain(',6.0,48.0,2,1,0,1,1,0,0');
});

test('the scorecard times a supplier from its digest, skips automatic confirmations and counts each part once', async () => {
  const goods = await shop.product();
  const supplierId = goods.supplier.id;
  const { part } = await shop.order([goods]);
  const [late, early, automatic] = [part.id, (await shop.order([goods])).part.id, (await shop.order([goods])).part.id];
  const noon = new Date(Date.now() - 700 * 86_400_000).setUTCHours(12, 0, 0, 0);
  const hour = (hours) => new Date(noon + hours * 3_600_000);
  await shop.db`update orders set placed_at = ${hour(-48)} where number = ${part.orderNumber}`;
  await shop.db`update parts set cleared_at = ${hour(0)} where id = ${late}`;
  // The parts' real events are today's, so the ids put these before them.
  const events = [
    [late, -9, 'stock_asked'],
    [late, -1, 'confirmed'],
    [late, 8, 'shipped'],
    [early, -9, 'stock_asked'],
    [early, -6, 'confirmed'],
    [automatic, -9, 'placed'],
    [automatic, -9, 'confirmed', { automatically: true }],
    [automatic, 5, 'refused'],
  ] as const;
  for (const [i, [partId, hours, kind, detail = {}]] of events.entries())
    await shop.db`insert into events (id, part_id, at, actor, kind, detail) overriding system value
      values (${i - 100}, ${partId}, ${hour(hours)}, 'Test', ${kind}, ${shop.db.json(detail)})`;
  for (const [partId, subject, hours] of [
    [late, 'confirm-stock', -5],
    [late, 'ship', 5],
    [early, 'confirm-stock', -5],
  ] as const) {
    const [sendAt, key] = [hour(hours), `${partId} ${subject}`];
    await shop.db`insert into digest_entries ${shop.db({ key, supplierId, partId, subject, sendAt, dueAt: sendAt, status: 'dropped' })}`;
  }
  expect(await shop.api.all(`/reports/suppliers?to=${hour(48).toISOString().slice(0, 10)}`)).toMatchObject([
    { supplierId, asked: 3, confirmed: 3, refused: 1, secondsToAnswer: 2 * 3600, secondsToShip: 3 * 3600 },
  ]);
});

describe('prices under a markup rule', () => {
  const priceOf = async ({ id }) => (await shop.api.get(`/products/${id}`)).variants[0].price;
  const pricesOf = (...products) => Promise.all(products.map(priceOf));

  test('change only as the preview showed, all together, and once', async () => {
    const from = await shop.supplier();
    const make = (name, cost) => shop.product({ name, cost, from });
    const [mug, jug, own, free, sale] = [
      await make('Mug', 1000),
      await make('Jug', 3000),
      await make('Own', 1000),
      await make('Free', 0),
      await make('Sale', 1000),
    ];
    await owner.post(`/office/products/${own.id}/pricing`, { keepsPrices: true });
    await shop.api.patch(`/variants/${sale.variantId}`, { promoPrice: 3000 });
    const rule = { supplierId: from.id, percent: '50 %', ending: '0.99' };
    const refused = await owner.get(`/office/markup/preview?${new URLSearchParams({ ...rule, percent: '1,000' })}`);
    expect([refused.status, refused.text]).toEqual([422, expect.stringContaining('Enter the markup as a percentage')]);
    const preview = await owner.get(`/office/markup/preview?${new URLSearchParams(rule)}`);
    expect(preview.text).toContain('Prices raised 1 Prices lowered 1 Cannot be changed 2');
    expect((await owner.get(`/office/markup/preview/csv?${new URLSearchParams(rule)}`)).html).toContain(
      ',10.00,40.00,15.99,',
    );

    await setCost(jug, 3100);
    const stale = await owner.post('/office/markup', { ...rule, agreed: fieldIn(preview, 'agreed') });
    expect([stale.status, await pricesOf(mug, jug), await shop.api.all('/markup-rules')]).toEqual([
      409,
      [4000, 4000],
      [],
    ]);
    for (const _ of [1, 2])
      expect((await owner.post('/office/markup', { ...rule, agreed: fieldIn(stale, 'agreed') })).text).toContain(
        'Cost + 50%, ending in .99',
      );
    expect(await pricesOf(mug, jug, own, free, sale)).toEqual([1599, 4699, 4000, 4000, 4000]);
    expect(await shop.api.all('/price-changes')).toMatchObject([
      { name: 'Jug', cost: 3100, oldPrice: 4000, newPrice: 4699, actor: owner.name },
      { name: 'Mug' },
    ]);
    expect((await owner.get('/office/markup/changes')).text).toContain('£31.00 £40.00 £46.99');
    expect((await owner.get(`/office/products/${own.id}`)).text).toContain(
      'Own is £40.00, and the rule makes it £15.99.',
    );
    const [{ id }] = await shop.api.all('/markup-rules');
    expect(fieldIn(await owner.get(`/office/markup/${id}`), 'ending')).toBe('0.99');

    await owner.post('/office/products/selection', { action: 'follow_cost', ids: own.id });
    await expect.poll(() => priceOf(own)).toBe(1599);
    const removal = await owner.get(`/office/markup/preview?supplierId=${from.id}&remove=true`);
    expect(removal.text).toContain(`Goods from ${from.name}: Cost + 50%`);
    await owner.post('/office/markup', { supplierId: from.id, remove: true, agreed: fieldIn(removal, 'agreed') });
    expect([await shop.api.all('/markup-rules'), await priceOf(mug)]).toEqual([[], 1599]);
  });

  test('follow a cost however it changes, are mailed, and raise no alarm of a loss', async () => {
    const from = await shop.supplier();
    const goods = await Promise.all(
      [1, 2, 3, 4, 5, 6].map((n) => shop.product({ name: `Pot ${n}`, cost: 2000, from })),
    );
    const skus = goods.map(({ variants }) => variants[0].sku);
    await shop.api.patch(`/products/${goods[5].id}`, { keepsPrices: true });
    await shop.api.post('/markup-rules', { supplierId: from.id, percent: '100' });

    await (await shop.apiFor(from)).patch(`/offers/${offerOf(goods[0]).id}`, { cost: 5000 });
    const stock = await fileOf(`SKU,Cost\n${skus[1]},21.00\n${skus[2]},19.00\n${skus[5]},30.00\n`);
    await shop.db.begin((tx) => importStock(tx, from.id, stock));
    const catalog = await fileOf(`Name,SKU,Supplier,Price,Cost\nPot 4,${skus[3]},${from.name},41.00,23.00\n`);
    const report = await shop.db.begin((tx) => importCatalog(tx, catalog));
    expect(JSON.stringify(report.warnings)).toContain('will replace the price of £41.00');
    await setCost(goods[4], 2400);
    const added = await shop.product({ cost: 700, from });
    await isWorkedThrough();

    expect(await pricesOf(...goods, added)).toEqual([10_000, 4200, 3800, 4600, 4800, 4000, 1400]);
    expect(await mailSaying('Pot 2 has gone from £40.00 to £42.00')).toMatchObject([
      { html: expect.stringContaining('Pot 3 has gone from £40.00 to £38.00') },
    ]);
    expect(await mailSaying(`from ${from.name} would`)).toEqual([]);
  });

  test('miss no cost that is being changed while the first rule is saved', async () => {
    await shop.db`delete from markup_rules`;
    const goods = await shop.product({ cost: 1000 });
    const { saved } = await shop.db.begin(async (tx) => {
      await tx`update offers set cost = 3000 where id = ${offerOf(goods).id}`;
      const saved = shop.api.post('/markup-rules', { supplierId: goods.supplier.id, percent: '100' });
      await expect
        .poll(
          () => shop.db`
        select from pg_locks join pg_database d on d.oid = database
        where locktype = 'advisory' and not granted and datname = current_database()`,
        )
        .toHaveLength(1);
      return { saved };
    });
    await saved;
    expect(await priceOf(goods)).toBe(6000);
  });

  test('go by the offer that is cheapest with postage and the nearest rule, with tax if prices include it', async () => {
    await withSettings({ pricesIncludeTax: true });
    await shop.api.post('/tax-rates', { country: 'GB', rate: '20' });
    const [near, far] = [await charging(100, 0), await charging(500, 0)];
    const goods = await offeredBy([far, 800], [near, 900]);
    const outer = await shop.api.post('/departments', { name: 'Kitchen' });
    const inner = await shop.api.post('/departments', { name: 'Pans', parentId: outer.id });
    await shop.api.post('/markup-rules', { supplierId: near.id, percent: '50', countsPostage: true });
    const { ruleId } = await shop.api.post('/markup-rules', { departmentId: outer.id, percent: '100' });
    expect(await priceOf(goods)).toBe(1800);
    await shop.api.patch(`/products/${goods.id}`, { departmentId: inner.id });
    await expect.poll(() => priceOf(goods)).toBe(2160);

    const removal = await shop.api.post(`/markup-rules/${ruleId}/removal`, { dryRun: true });
    expect([removal.listed, await priceOf(goods)]).toMatchObject([[{ newPrice: 1800 }], 2160]);
    await shop.api.post(`/markup-rules/${ruleId}/removal`, { agreed: removal.digest });
    await shop.api.patch(`/suppliers/${near.id}`, { postage: { perPart: 200 } });
    await expect.poll(() => priceOf(goods)).toBe(1980);
    expect(await mailSaying('to £19.80, at a cost with postage of')).toHaveLength(1);
    expect((await owner.get('/office/markup/changes')).text).toMatch(
      /With postage £18.00 £19.80.*£\d+\.00 £18.00 £21.60/,
    );
    expect((await shop.api.send('POST', '/markup-rules', { supplierId: 9999, percent: '5' })).status).toBe(422);
  });
});
