import { afterAll, expect, onTestFinished, test } from 'vitest';
import { listProducts } from '../../shop/catalog/products/products.ts';
import { createSupplier } from '../../shop/catalog/suppliers/suppliers.ts';
import { isPassword } from '../../shop/foundation/access/passwords.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { demoSignIns, stockDemo } from '../../shop/operations/demo/demo.ts';
import { expectAccessible, launchBrowser, newPage } from '../support/browser.ts';
import { createDatabase } from '../support/database.ts';
import { openShop } from '../support/shop.ts';

const [shop, browser] = await Promise.all([openShop({ worker: false }), launchBrowser()]);
afterAll(() => browser.close());
await Promise.all([stockDemo(shop.db), stockDemo(shop.db)]);

const productsIn = async (db) => (await listProducts(db, { limit: 250 })).items;

test('the demo is stocked once, however often it is asked for', async () => {
  await stockDemo(shop.db);
  expect(await productsIn(shop.db)).toHaveLength(30);
});

test('a shop that somebody has begun to fill is left alone, and has no demo sign-ins', async () => {
  const db = connect(await createDatabase(), 1);
  onTestFinished(() => db.end());
  await db.begin((tx) => createSupplier(tx, { name: 'Real', email: 'real@example.com' }));
  await stockDemo(db);
  expect([await productsIn(db), await demoSignIns(db)]).toEqual([[], []]);
});

test('the printed passwords work, and one that has been changed is no longer printed', async () => {
  const [owner, ...suppliers] = await demoSignIns(shop.db);
  expect([owner, ...suppliers].map(({ role }) => role)).toEqual(['owner', 'supplier', 'supplier', 'supplier']);
  const [{ passwordHash }] = await shop.db`select password_hash from users where email = ${owner.email}`;
  expect(await isPassword(owner.password, passwordHash)).toBe(true);
  await shop.db`update users set password_hash = 'another' where email = ${owner.email}`;
  expect(await demoSignIns(shop.db)).toEqual(suppliers);
});

test('a narrow browser that calls the site localhost buys from two suppliers, on light and accessible pages', async () => {
  const page = await newPage(browser, { viewport: { width: 360, height: 740 } });
  async function follow(role, name) {
    await expectAccessible(page);
    expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBe(360);
    expect((await page.content()).length, page.url()).toBeLessThan(30_000);
    const navigated = page.waitForEvent('load');
    await page.getByRole(role, { name }).first().click();
    await navigated;
  }

  await page.goto(shop.url.replace('127.0.0.1', 'localhost'));
  await follow('link', /^Coffee$/);
  await follow('link', 'Ethiopia Guji');
  await page.getByLabel('1 kg, whole bean').check();
  await follow('button', 'Add to basket');
  await follow('link', 'All products');
  await follow('link', 'Dipped Stoneware Mug');
  await follow('button', 'Add to basket');
  await follow('button', 'Check out');
  await follow('button', 'Review your order');
  const details = {
    'E-mail': 'a@example.com',
    'Full name': 'Test Buyer',
    Address: '1 Mill Lane',
    'Town or city': 'Leeds',
    Postcode: 'LS1 4AB',
  };
  for (const [name, value] of Object.entries(details))
    await page.getByRole('textbox', { name, exact: true }).fill(value);
  await follow('button', 'Review your order');
  await follow('button', 'Express');
  await follow('button', 'Continue to payment');
  await follow('button', 'Save card');

  await expectAccessible(page);
  expect(await page.locator('main').innerText()).toMatch(/has been placed.*Delivery 2 of 2.*Total\s+£65.50/s);
});
