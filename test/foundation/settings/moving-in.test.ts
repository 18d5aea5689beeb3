import { afterAll, expect, test } from 'vitest';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';
import { checkOut, fill, follow, press } from '../../support/clicks.ts';
import { dataFolder, startShop } from '../../support/command.ts';
import { PASSWORD } from '../access/fixtures.ts';

const browser = await launchBrowser();
afterAll(() => browser.close());

const SHEET = 'Name;SKU;Price;Cost;Stock\nCrème jug;007;12,50;6,00;4\nButter dish;008;9,00;4,00;2\n';

test('an empty shop goes through set-up and an import to a completed order, in a browser', async () => {
  const { running, output } = await startShop(await dataFolder());
  const owner = await newPage(browser, { baseURL: running.url });
  await owner.goto(/http\S+\/invitations\/\S+/.exec(output.stdout)[0]);
  await expectAccessible(owner);
  await fill(owner, { 'Your name': 'Shop owner', 'E-mail address': 'owner@example.com', Password: PASSWORD });
  await press(owner, 'Create account');

  await setUp(
    owner,
    'Enter shop details',
    { 'Name of the shop': 'Clay Works', 'Postal address': '1 Kiln Row' },
    'Save',
  );
  await setUp(owner, 'Add a supplier', { Name: 'Pottery', 'E-mail address': 'pottery@example.com' }, 'Save');
  await setUp(owner, 'Add a shipping method', { Name: 'Post', 'Price for each parcel': '3.00' }, 'Save');
  await setUp(owner, 'Add a tax rate', { 'Rate, as a percentage': '20' }, 'Save');
  await setUp(owner, 'Import products', { Supplier: 'Pottery' });
  await owner
    .getByLabel('File', { exact: true })
    .setInputFiles({ name: 'range.csv', mimeType: 'text/csv', buffer: Buffer.from(SHEET, 'latin1') });
  await press(owner, 'Upload and preview');
  await untilShown(owner, 'Import this file');
  await press(owner, 'Import this file');

  const customer = await newPage(browser, { baseURL: running.url });
  await customer.goto('/search?q=creme');
  await untilShown(customer, 'Crème jug');
  await follow(customer, 'Crème jug');
  await press(customer, 'Add to basket');
  await checkOut(customer);
  await press(customer, 'Continue to payment');
  await press(customer, 'Save card');

  await owner.goto('/office/orders/1001');
  await press(owner, 'Confirm stock');
  await untilShown(owner, 'Record shipment');
  await follow(owner, 'Record shipment');
  await fill(owner, { Carrier: 'Parcel Post', 'Tracking number': 'PP1' });
  await press(owner, 'Mark as shipped');
  await untilShown(owner, '£18.60 charged to the card');
  await owner.goto('/office/set-up');
  expect(await owner.textContent('main')).toContain('6 of 7 steps are done');
}, 300_000);

async function setUp(page, step, fields, button) {
  await page.goto('/office/set-up');
  await follow(page, step);
  await fill(page, fields);
  if (button) await press(page, button);
}

async function untilShown(page, text) {
  await expect.poll(() => page.reload().then(() => page.textContent('main'))).toContain(text);
  await expectAccessible(page);
}
