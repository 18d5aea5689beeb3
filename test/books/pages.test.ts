import { randomUUID } from 'node:crypto';
import { afterAll, expect, test } from 'vitest';
import { nextPageOf, signedInStaff, signedInSupplier } from '../foundation/access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../support/browser.ts';
import { openShop } from '../support/shop.ts';
import { books } from './fixtures.ts';

const [shop, browser] = await Promise.all([openShop({ worker: false }), launchBrowser()]);
afterAll(() => browser.close());
const { enter, balanceOf, holding, book, backdate } = books(shop);
const owner = await signedInStaff(shop);

const TRANSFERS = '/office/ledger/transfers';
const linesOf = ({ html }) => html.trimEnd().split('\r\n');

test('a clerk neither sees the ledger nor gets into it', async () => {
  const clerk = await signedInStaff(shop, 'clerk');
  const { number } = await shop.order();
  expect((await owner.get(`/office/orders/${number}`)).html).toContain(`/office/ledger/entries?order=${number}`);
  expect((await clerk.get(`/office/orders/${number}`)).html).not.toContain('/office/ledger');
  for (const path of ['', '/csv', '/accounts/bank', '/margins/csv', '/entries', '/transfers']) {
    expect((await clerk.get(`/office/ledger${path}`)).status).toBe(403);
  }
  expect((await clerk.post(TRANSFERS, { from: 'capital', to: 'bank', amount: '1', once: randomUUID() })).status).toBe(
    403,
  );
});

test('a transfer sent twice moves once and names who made it', async () => {
  const form = { from: 'capital', to: await holding(0), amount: '1,250.50', once: randomUUID() };
  for (const { text } of await Promise.all([owner.post(TRANSFERS, form), owner.post(TRANSFERS, form)])) {
    expect(text).toContain(`${owner.name} £1,250.50`);
  }
  expect((await owner.post(TRANSFERS, { ...form, amount: '2' })).text).toContain('already recorded another transfer');
  expect(await balanceOf(form.to)).toBe(125_050);
});

test.each([
  ['0', 'as £0.01 or more'],
  ['-5', 'as £0.01 or more'],
  ['12,50', 'like £1,250.00'],
  ['1.01', 'Insufficient funds'],
])('a transfer of %s is refused, keeping what was typed', async (amount, cause) => {
  const form = { from: await holding(100), to: 'bank', amount, reference: 'Takings', once: randomUUID() };
  const { text, html } = await owner.post(TRANSFERS, form);
  expect(text).toContain(cause);
  for (const kept of [`"${form.from}" selected`, '"bank" selected', `value="${amount}"`, 'value="Takings"']) {
    expect(html).toContain(kept);
  }
  expect(await balanceOf(form.from)).toBe(100);
});

test("running balances carry across pages, months and batches, and days are the shop's own", async () => {
  const purse = await holding(0);
  // The last two are on 1 July in London.
  await backdate(purse, [
    '2024-05-31T12:00Z',
    ...Array(1001).fill('2024-06-15T12:00Z'),
    '2024-06-30T23:30Z',
    '2024-07-01T12:00Z',
  ]);
  const [path, june] = [`/office/ledger/accounts/${purse}`, 'from=2024-06-01&to=2024-06-30'];
  const balancesOn = ({ text }) => [...text.matchAll(/Test £1\.00 £([\d,]+)/g)].map(([, pounds]) => pounds);

  const first = await owner.get(`${path}?${june}`);
  expect(balancesOn(first).slice(0, 2)).toEqual(['1,002', '1,001']);
  expect(balancesOn(await owner.get(nextPageOf(first)))[0]).toBe('977');
  const lines = linesOf(await owner.get(`${path}/csv?${june}`));
  expect([lines.length, lines[1], lines.at(-1)]).toEqual([
    1002,
    '2024-06-15 13:00:00,Backdated,1.00,2.00,,Test',
    '2024-06-15 13:00:00,Backdated,1.00,1002.00,,Test',
  ]);
  expect((await owner.get(`/office/ledger/csv?${june}`)).html).toMatch(
    new RegExp(`${purse},.*,asset,1.00,1001.00,1002.00`),
  );
  expect(linesOf(await owner.get(`/office/ledger/entries/csv?${june}`))).toHaveLength(2003);
  expect((await owner.get(`${path}?from=2024-07-01&to=2024-06-01`)).text).toContain('not before the first');
});

test('margin counts every entry that names the order', async () => {
  const { number, part } = await shop.order(undefined, { shipping: { perPart: 500 } });
  const orderId = await book(part, 4400);
  await enter({ refunds: 2000, disputes: 150, gateway: -2150 }, { orderId });
  const line = linesOf(await owner.get('/office/ledger/margins/csv')).find((line) => line.startsWith(number));
  expect(line.split(',').slice(2)).toEqual(['45.00', '25.00', '20.00', '1.00', '1.50', '-2.50']);
});

test('on a phone, the owner pays a supplier, who sees it on the statement', async () => {
  const product = await shop.product();
  await book((await shop.order([product])).part);
  await enter({ bank: 2500, capital: -2500 });
  const supplier = await signedInSupplier(shop, product.supplier);
  const page = await newPage(browser, { baseURL: shop.url, viewport: { width: 360, height: 740 } });
  await page
    .context()
    .addCookies([...owner.cookies, ...supplier.cookies].map(([name, value]) => ({ name, value, url: shop.url })));
  async function press(role, name) {
    await page.getByRole(role, { name, exact: true }).click();
    await page.waitForLoadState();
    expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBe(360);
    await expectAccessible(page);
  }

  await page.goto('/office');
  for (const name of ['Money', product.supplier.name, 'Record a payment']) await press('link', name);
  await press('button', 'Record transfer');
  for (const name of ['Margins', 'Entries', 'Tax report', 'Journals']) await press('link', name);
  await book((await shop.order()).part);
  await press('link', 'Pay suppliers');
  await press('button', 'Record payments');
  await page.getByLabel('where did the rest come from?').selectOption('capital');
  await press('button', 'Record payments');
  expect(await page.textContent('main')).toContain('is recorded as paid');
  await shop.sandbox.addBalanceTransaction({ type: 'contribution', amount: -300, currency: 'gbp' });
  await press('link', 'Fees and payouts');
  await press('button', 'Read now');
  await press('link', 'Money out (contribution)');
  await page.getByLabel('Book it to').selectOption('other_costs');
  await press('button', 'Book it');
  expect(await page.textContent('main')).toContain('Nothing waits for you');
  await page.goto('/extranet');
  await press('link', 'Statement');
  expect(await page.textContent('main')).toContain('owes you £0.00');
  expect(linesOf(await supplier.get('/extranet/statement/csv'))).toEqual([
    'Date,Description,Amount,Balance',
    expect.stringMatching(/,Goods shipped for \d+-1,25.00,25.00$/),
    expect.stringMatching(/,Payment to .*,-25.00,0.00$/),
  ]);
});
