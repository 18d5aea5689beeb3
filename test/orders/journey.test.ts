import { afterAll, expect, test } from 'vitest';
import { apiClient } from '../support/api.ts';
import { expectAccessible, launchBrowser, newPage } from '../support/browser.ts';
import { checkOut, follow, press } from '../support/clicks.ts';
import { dataFolder, startShop, WAYBILL, waybill } from '../support/command.ts';

const browser = await launchBrowser();
afterAll(() => browser.close());

test('with JavaScript off, an order from two suppliers goes from basket to shipped on the demo shop', async () => {
  const folder = await dataFolder();
  const { running, output } = await startShop(folder, [...WAYBILL, 'start', '--demo']);
  const api = apiClient(running.url, (await waybill(['token', '--owner'], folder)).stdout.trim());

  const customer = await newPage(browser, { baseURL: running.url });
  await buy(customer, ['Ethiopia Guji', 'Sunday Cafetière']);
  const { parts, total } = await api.get('/orders/1001');
  expect(parts).toHaveLength(2);

  const suppliers = await api.all('/suppliers');
  for (const part of parts) {
    const { email } = suppliers.find(({ id }) => id === part.supplierId);
    const [, password] = new RegExp(`${email} +(\\S+)`).exec(output.stdout);
    await fulfil(await newPage(browser, { baseURL: running.url }), email, password, `TRACK-${part.id}`);
  }

  await expect.poll(async () => (await api.get('/orders/1001')).status).toBe('completed');
  const payments = (await api.all('/sandbox/payments')).toSorted((a, b) => a.partId - b.partId);
  expect(payments).toMatchObject(parts.map((part) => ({ partId: part.id, status: 'succeeded', captured: part.total })));
  expect(payments[0].captured + payments[1].captured).toBe(total);

  await customer.reload();
  await expectAccessible(customer);
  for (const part of parts) expect(await customer.textContent('main')).toContain(`TRACK-${part.id}`);
}, 300_000);

async function buy(page, names) {
  for (const name of names) {
    await page.goto('/');
    await expectAccessible(page);
    await page.goto('/products');
    if ((await page.getByRole('link', { name }).count()) === 0) await follow(page, 'Next');
    await follow(page, name);
    await press(page, 'Add to basket');
  }
  await checkOut(page);
  await press(page, 'Express');
  await press(page, 'Continue to payment');
  await press(page, 'Save card');
  expect(await page.textContent('h1')).toBe('Order 1001');
}

async function fulfil(page, email, password, trackingNumber) {
  await page.goto('/extranet');
  await expectAccessible(page);
  await page.getByLabel('E-mail address').fill(email);
  await page.getByLabel('Password').fill(password);
  await press(page, 'Sign in');
  await follow(page, '1001-');
  await press(page, 'Confirm stock');
  await expect.poll(() => page.reload().then(() => page.getByLabel('Carrier').count())).toBe(1);
  await follow(page, 'Print the packing slip');
  await page.goBack();
  await expectAccessible(page);
  await page.getByLabel('Carrier').fill('Parcel Post');
  await page.getByLabel('Tracking number').fill(trackingNumber);
  await press(page, 'Mark as shipped');
}
