import { expect, test } from 'vitest';
import { BOOKING_RULES } from '../../shop/operations/checks/bookings.ts';
import { signedInStaff, signedInSupplier } from '../foundation/access/fixtures.ts';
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
  await Promise.all([send(part), send(before.part)]);

  expect(await owedTo(from)).toBe(2500 + 5400);
  expect(await (await shop.apiFor(from)).get(`/parts/${part.id}`)).toMatchObject({ cost: 5000, postage: 400 });
  const supplier = await signedInSupplier(shop, from);
  expect((await supplier.get(`/extranet/parts/${part.id}`)).text).toContain('Postage and handling £4.00 Total £54.00');
  expect((await supplier.get('/extranet/statement')).text).toContain(`Postage and handling for ${part.reference}`);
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
