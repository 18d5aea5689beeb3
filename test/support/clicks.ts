/** Using pages in a browser as a person does. Every page that a click leads to must pass axe. */
import { expect } from 'vitest';
import { expectAccessible } from './browser.ts';

export const follow = (page, name) => activate(page, 'link', name);
export const press = (page, name) => activate(page, 'button', name);

const counts = new WeakMap<object, number>();

/** How many links, buttons, choices and files these helpers have been used for. Typing is not counted. */
export const clicksOn = (page) => counts.get(page) ?? 0;
const count = (page) => counts.set(page, clicksOn(page) + 1);

export async function choose(page, label, option) {
  count(page);
  await page.getByLabel(label).first().selectOption({ label: option });
}

export async function tick(page, label) {
  count(page);
  await page.getByLabel(label).first().check();
}

export async function attach(page, name, buffer) {
  count(page);
  await page.getByLabel('File', { exact: true }).setInputFiles({ name, mimeType: 'text/csv', buffer });
}

/** Goes to an address, as by a bookmark. */
export async function visit(page, path) {
  count(page);
  await page.goto(path);
  await expectAccessible(page);
}

/** Waits for work in the background by reloading. */
export async function untilShown(page, text) {
  if ((await page.textContent('main')).includes(text)) return;
  await expect.poll(() => page.reload().then(() => page.textContent('main'))).toContain(text);
  await expectAccessible(page);
}

async function activate(page, role, name) {
  count(page);
  await page.getByRole(role, { name }).first().click();
  await page.waitForLoadState();
  await expectAccessible(page);
}

/** Types into the fields with these labels. */
export async function fill(page, fields) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).first().fill(value);
}

/** From the basket to the review. */
export async function checkOut(page) {
  await press(page, 'Check out');
  await page.getByLabel('E-mail').fill('buyer@example.com');
  const delivery = page.getByRole('group', { name: 'Delivery address' });
  for (const [field, value] of Object.entries({
    name: 'Test Buyer',
    line1: '1 Mill Lane',
    city: 'Leeds',
    postcode: 'LS1 4AB',
  })) {
    await delivery.locator(`[name="shippingAddress.${field}"]`).fill(value);
  }
  await press(page, 'Review your order');
}
