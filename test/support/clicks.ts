/** Using pages in a browser as a person does. Every page that a click leads to must pass axe. */
import { expectAccessible } from './browser.ts';

export const follow = (page, name) => activate(page, 'link', name);
export const press = (page, name) => activate(page, 'button', name);

async function activate(page, role, name) {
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
