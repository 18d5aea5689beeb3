import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { expectProblem } from '../api/fixtures.ts';
import { signedInStaff } from '../foundation/access/fixtures.ts';
import { openShop } from '../support/shop.ts';
import { books } from './fixtures.ts';

const shop = await openShop({ worker: false });
const { balanceOf, book, enter } = books(shop);
const owner = await signedInStaff(shop);

const PAGE = '/office/ledger/payment-runs';
const RUNS = '/ledger/payment-runs';
const owedTo = ({ id }) => balanceOf(`supplier-${id}`);
const paying = ({ id }, amount) => ({ supplierId: id, amount });

/** A supplier that has shipped goods which cost 25.00. */
async function owedSupplier(from?) {
  const product = await shop.product({ from });
  const { part } = await shop.order([product]);
  await book(part);
  return { ...product.supplier, reference: part.reference };
}

async function setBank(amount: number) {
  const change = amount - (await balanceOf('bank'));
  await enter({ bank: change, other_costs: -change });
}

test("a new shop pays its first supplier with the owner's money, once, though the form is sent twice", async () => {
  const [supplier, leftOut] = [await owedSupplier(), await owedSupplier()];
  const first = await owner.get(PAGE);
  expect(first.text).toContain('Due: £50.00');
  expect(first.html).toMatch(/value="25.00".*name="shortfall"/s);
  const form = {
    [`amount.${supplier.id}`]: '25.00',
    [`amount.${leftOut.id}`]: '',
    reference: 'May',
    once: randomUUID(),
  };

  expect((await owner.post(PAGE, form)).text).toContain('Say whether the other £25.00');
  const twice = await Promise.all([1, 2].map(() => owner.post(PAGE, { ...form, shortfall: 'capital' })));

  expect(twice[0].path).toBe(twice[1].path);
  expect(twice[0].text).toContain(`${supplier.name} £25.00 £0.00`);
  const balances = [owedTo(supplier), owedTo(leftOut), balanceOf('bank'), balanceOf('capital')];
  expect(await Promise.all(balances)).toEqual([0, 2500, 0, 2500]);
  const [mail, ...more] = await shop.mailTo(supplier.email);
  expect([mail.subject, more, await shop.mailTo(leftOut.email)]).toEqual([
    expect.stringMatching(/^Remittance: £25.00/),
    [],
    [],
  ]);
  expect(mail.text).toMatch(
    new RegExp(`May.*${supplier.reference}\\s+£25.00.*-£25.00.*Still owed to you\\s+£0.00`, 's'),
  );
  expect((await owner.post(PAGE, { ...form, [`amount.${supplier.id}`]: '1' })).text).toContain(
    'already recorded other',
  );
  expect((await owner.get('/office/mail')).text).toContain('Remittance');
  expect((await (await signedInStaff(shop, 'clerk')).get('/office/mail')).text).not.toContain('Remittance');
});

test('a remittance brings forward what the last one left, and lists only what is new', async () => {
  const supplier = await owedSupplier();
  await setBank(10_000);
  await shop.api.post(RUNS, { payments: [paying(supplier, 1000)] });
  const { reference } = await owedSupplier(supplier);

  const run = await shop.api.post(RUNS, { payments: [paying(supplier, 3000)] });

  expect(run).toMatchObject({ total: 3000, payments: [{ supplierId: supplier.id, stillOwed: 1000 }] });
  expect([await shop.api.get(`${RUNS}/${run.id}`), (await shop.api.all(RUNS))[0]]).toEqual([run, run]);
  const { text } = (await shop.mailTo(supplier.email))[1];
  expect(text).toMatch(new RegExp(`forward\\s+£15.00.*${reference}\\s+£25.00.*-£30.00.*£10.00`, 's'));
  expect(text).not.toContain(supplier.reference);
});

test('goods shipped after the chosen day are owed and not due', async () => {
  const { id } = await owedSupplier();
  await enter({ cost_of_goods: 700, [`supplier-${id}`]: -700 }, { at: new Date('2024-06-30T22:30Z') });
  const dueTo = async (to) => (await shop.api.all(`/ledger/suppliers-due?to=${to}`)).find((one) => one.id === id);

  expect([await dueTo('2024-06-29'), await dueTo('2024-06-30')]).toMatchObject([undefined, { owed: 3200, due: 700 }]);
  expect((await owner.get(`${PAGE}?to=2024-06-30`)).text).toContain('Due: £7.00');
  expect((await owner.get(`${PAGE}?to=soon`)).text).toContain('Enter a date like');
  await shop.api.post(RUNS, { payments: [{ supplierId: id, amount: 700 }], shortfall: 'capital' });
  expect(await dueTo('2024-06-30')).toBeUndefined();
});

test('an overdraft takes the bank below zero, and a bounced payment is undone by a transfer', async () => {
  const supplier = await owedSupplier();
  await setBank(1000);
  await shop.api.post(RUNS, { payments: [paying(supplier, 2500)], shortfall: 'overdraft' });
  expect(await balanceOf('bank')).toBe(-1500);

  await shop.api.post('/ledger/transfers', { from: `supplier-${supplier.id}`, to: 'bank', amount: 2500 });

  expect([await balanceOf('bank'), await owedTo(supplier)]).toEqual([1000, 2500]);
  const transfer = { from: 'bank', to: `supplier-${supplier.id}`, amount: 2500 };
  expectProblem(await shop.api.send('POST', '/ledger/transfers', transfer), 409, /first record a transfer from Owner/);
});

test('one bad payment refuses the whole run, and two runs cannot pay one debt', async () => {
  const [a, b] = [await owedSupplier(), await owedSupplier()];
  await setBank(10_000);
  const send = (...payments) => shop.api.send('POST', RUNS, { payments });

  expectProblem(await send(paying(a, 2500), paying(b, 2501)), 409, /is owed £25.00/);
  expect((await send(paying(a, 1), paying({ id: 999_999 }, 1))).body.detail).toContain('no supplier 999999');
  expect((await send(paying(a, 1), paying(a, 1))).body.detail).toContain('each supplier once');
  const form = { [`amount.${a.id}`]: '0.00', [`amount.${b.id}`]: '26', once: randomUUID() };
  expect((await owner.post(PAGE, form)).html).toContain(`id="amount.${b.id}-problem"`);
  expect((await owner.post(PAGE, { once: randomUUID() })).text).toContain('at least one supplier');
  expect([await owedTo(a), await shop.mailTo(a.email)]).toEqual([2500, []]);

  const rivals = await Promise.all([send(paying(a, 2500), paying(b, 2500)), send(paying(b, 2500), paying(a, 2500))]);
  expect(rivals.map(({ status }) => status).sort()).toEqual([201, 409]);
  expect(await balanceOf('bank')).toBe(5000);
});
