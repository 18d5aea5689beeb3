/**
 * A week of putting orders right, played through the pages, and the books at its end. Worked out by hand, in pounds:
 *
 *                                       Goods  Shipping   Tax   Total   Fee   Cost
 *   Ann's kettle, readdressed, DE 19%   39.99      5.00  8.55   53.54  1.00  22.00
 *     sent again, at the supplier's cost
 *     goodwill                          -4.20           -0.80   -5.00
 *   Ben's two mugs, GB 20%              24.80      7.00  6.36   38.16  0.77  10.00
 *     and the jug that he adds          18.00            3.60   21.60  0.52   8.00
 *   Cleo's mug, DE 19%                  12.40      5.00  3.31   20.71  0.51   5.00
 *     exchanged for a jug                                                     8.00
 *                                       90.99     17.00 21.02  129.01  2.80  53.00
 *
 * Shipping is 4.00 a supplier and 1.00 an item. The jug's 1.00 joins the charge that Ben's mugs bear.
 * The gateway's fee is 1.5% and 0.20 a charge. It pays out 129.01 - 2.80 = 126.21, and the suppliers' 53.00 leaves
 * 73.21 in the bank: 21.02 of tax and 52.19 of margin.
 */

import { parse as parseCsv } from 'csv-parse/sync';
import { afterAll, expect, test } from 'vitest';
import { sum } from '../../shop/foundation/money/share.ts';
import { runChecks } from '../../shop/operations/checks/checks.ts';
import { checkWorkflows } from '../../web/temporal/checks.ts';
import { signedInStaff } from '../foundation/access/fixtures.ts';
import { launchBrowser, newPage } from '../support/browser.ts';
import { ADDRESS } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const [shop, browser] = await Promise.all([openShop(), launchBrowser()]);
afterAll(() => browser.close());
const { api } = shop;
const owner = await signedInStaff(shop);

const BERLIN = { name: 'Test Buyer', line1: 'Hauptstraße 3', city: 'Berlin', postcode: '10115', country: 'DE' };

await api.patch('/settings', { name: 'Bean & Leaf', email: 'owner@example.com', address: '2 Quay Street\nHull' });
await api.post('/tax-rates', { country: 'GB', name: 'VAT', rate: '20', onShipping: true });
await api.post('/tax-rates', { country: 'DE', name: 'MwSt', rate: '19', onShipping: true });
await api.post('/sandbox/fees', { basisPoints: 150, perCharge: 20 });
const [forge, pottery] = [await shop.supplier(), await shop.supplier()];
const kettle = await shop.product({ name: 'Kettle', price: 3999, cost: 2200, from: forge });
const mug = await shop.product({ name: 'Mug', price: 1240, cost: 500, from: pottery });
const jug = await shop.product({ name: 'Jug', price: 1800, cost: 800, from: pottery });

const [office, storefront] = [await newPage(browser, { baseURL: shop.url }), await newPage(browser)];
await office.context().addCookies([...owner.cookies].map(([name, value]) => ({ name, value, url: shop.url })));

const open = ({ number }) => office.goto(`/office/orders/${number}`);
const follow = (name) => office.getByRole('link', { name }).click();
const press = (name) => office.getByRole('button', { name, exact: true }).click();
const fill = (label, text) => office.getByRole('textbox', { name: label, exact: true }).fill(text);
const shows = (text, page = office) =>
  expect.poll(async () => (await page.getByRole('main').innerText()).replace(/\s+/g, ' ')).toContain(text);

const place = (items, shippingAddress) =>
  shop.order(items, { shippingAddress, shipping: { perPart: 400, perItem: 100 } });

/** The suppliers confirm and ship whatever of these orders has not left, each order's parts in turn. */
async function shipWhatIsLeft(...orders) {
  await Promise.all(
    orders.map(async (order) => {
      for (const part of (await shop.partsOf(order)).filter(({ shippedAt }) => !shippedAt)) {
        await shop.clear(part);
        await shop.ship(part, { trackingNumber: `PP00000${part.id}` });
        expect(await shop.finished(part)).toBe('completed');
      }
    }),
  );
}

async function correctAddress(order, { country, line1, city, postcode }) {
  await open(order);
  await follow('Change the address');
  await office.getByRole('combobox', { name: 'Country' }).selectOption(country);
  await fill('Address', line1);
  await fill(/city/i, city);
  await fill(/^Post/, postcode);
  await press('Save the address');
  await shows(line1);
}

async function findProduct({ name }) {
  await office.getByLabel('Find a product').fill(name);
  await press('Find');
}

async function addGoods(order, product) {
  await open(order);
  await follow('Change the goods');
  await findProduct(product);
  await fill('Quantity', '1');
  await press('Change the order');
  await shows('A change is waiting for the customer');
}

async function acceptByMailedLink({ email }, more) {
  const mail = (await shop.mailTo(email)).find(({ text }) => text.includes(`${more} more`));
  await storefront.goto(/http:\S+\/orders\/[^\s>]+/.exec(mail.text)[0]);
  await storefront.getByRole('button', { name: `Accept, and pay ${more} more` }).click();
  await shows('We have changed your order', storefront);
}

async function sendAgainAtSuppliersCost(order, { name }) {
  await open(order);
  await follow('Replace or exchange');
  await fill(`How many of ${name}?`, '1');
  await fill('Reason', 'Lost in the post');
  await office.getByLabel('sends it at its own cost').check();
  await press('Send the replacement');
  await shows(`${order.number}-2`);
}

async function exchange(order, { name }, wanted) {
  await open(order);
  await follow('Start a return');
  await fill(`How many of ${name}?`, '1');
  await fill('Reason', 'Too small');
  await press('Start the return');
  await press('Mark as received');
  await shows('Or close without a refund');
  const returnPage = office.url();
  await follow('send other goods');
  await findProduct(wanted);
  await fill(`How many of ${name}?`, '1');
  await office.getByLabel(`In place of ${name}`).selectOption(String(wanted.variantId));
  await fill('Reason', 'In exchange');
  await press('Send the replacement');
  await shows(`${order.number}-2`);
  await office.goto(returnPage);
  await fill('Reason', 'Exchanged');
  await press('Close the return');
  await shows('Your reason Exchanged');
}

async function giveBack(order, amount) {
  await open(order);
  await follow(`Refund part ${order.part.reference}`);
  await fill('Amount', amount);
  await fill('Reason', 'Sorry for the wait');
  await press('Give this amount back');
  await expect.poll(() => api.all(`/refunds?partId=${order.part.id}`)).toMatchObject([{ stage: 'succeeded' }]);
}

/** The given columns of a download, as a line for each row. */
async function download(path, ...columns) {
  const rows = parseCsv((await owner.get(path)).html, { columns: true, bom: true });
  return rows.map((row) => columns.map((column) => row[column]).join(' ')).sort();
}

test('after a week of corrections, the tax report, the ledger, the invoices and the gateway agree to the penny', async () => {
  const ann = await place([kettle], ADDRESS);
  const ben = await place([[mug, 2]], ADDRESS);
  const cleo = await place([mug], BERLIN);
  expect([ann.total, ben.total, cleo.total]).toEqual([5399, 3696, 2071]);

  await correctAddress(ann, BERLIN);
  await addGoods(ben, jug);
  await acceptByMailedLink(ben, '£22.80');
  await shipWhatIsLeft(ann, ben, cleo);

  await sendAgainAtSuppliersCost(ann, kettle);
  await exchange(cleo, mug, jug);
  await giveBack(ann, '5.00');
  await shipWhatIsLeft(ann, cleo);
  expect((await shop.partsOf(ann))[1]).toMatchObject({ shippingAddress: BERLIN, total: 0 });

  await office.goto('/office/ledger/gateway');
  await press('Read now');
  await shows('At the gateway: £126.21 The books agree.');
  await press('Have the sandbox pay out');
  await press('Read now');
  await shows('At the gateway: £0.00 The books agree.');

  await follow('Pay suppliers');
  await shows('Due: £53.00 The books show £126.21 in the bank.');
  await press('Record payments');
  await shows(`${forge.name} £22.00 £0.00 ${pottery.name} £31.00 £0.00`);
  expect(await shop.subjectsTo(forge.email)).toContainEqual(expect.stringMatching(/^Remittance: £22.00/));
  expect(await shop.subjectsTo(pottery.email)).toContainEqual(expect.stringMatching(/^Remittance: £31.00/));

  await follow('Tax report');
  await shows('£21.02 of tax');
  await shows('Germany MwSt 19% £58.19 £11.86 £0.80 £11.06');
  await shows('United Kingdom VAT 20% £49.80 £9.96 £0.00 £9.96');
  await shows('The report agrees with the ledger.');

  const accounts = (await api.all('/ledger/accounts')).filter(({ balance }) => balance !== 0);
  expect(Object.fromEntries(accounts.map(({ code, balance }) => [code, balance]))).toEqual({
    bank: 7321,
    tax: 2102,
    sales: 9519,
    shipping: 1700,
    refunds: 420,
    cost_of_goods: 5300,
    gateway_fees: 280,
  });

  expect(await download('/office/invoices/csv', 'Net', 'Tax', 'Total')).toEqual([
    '-4.20 -0.80 -5.00',
    '17.40 3.31 20.71',
    '18.00 3.60 21.60',
    '31.80 6.36 38.16',
    '44.99 8.55 53.54',
  ]);
  expect(await download('/office/orders/csv', 'Order', 'Country', 'Total', 'Invoiced', 'Credited')).toEqual([
    `${ann.number} DE 53.54 53.54 5.00`,
    `${ben.number} GB 59.76 59.76 0.00`,
    `${cleo.number} DE 20.71 20.71 0.00`,
  ]);

  const payments = await api.all('/sandbox/payments');
  expect(payments.map(({ captured }) => captured).sort((a, b) => a - b)).toEqual([2071, 2160, 3816, 5354]);
  expect(sum(payments.map(({ refunded }) => refunded))).toBe(500);

  expect(await download('/office/ledger/margins/csv', 'Order', 'Margin')).toEqual([
    `${ann.number} 17.79`,
    `${ben.number} 30.51`,
    `${cleo.number} 3.89`,
  ]);
  await office.goto('/office/today?days=7');
  await shows('Sales £107.99');
  await shows('Margin £52.19');
  // The second kettle and the second jug were replacements, and not sales.
  await shows('Mug 3 £37.20 Kettle 1 £39.99 Jug 1 £18.00');

  const temporal = { client: shop.client, taskQueue: shop.temporal.settings.taskQueue };
  const workflows = (report, pauseMs) => checkWorkflows(shop.db, temporal, report, pauseMs);
  expect(await runChecks(shop.db, { gateway: shop.gateway, workflows })).toMatchObject({ problems: [], unchecked: [] });
});
