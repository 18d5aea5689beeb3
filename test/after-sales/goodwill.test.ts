import { describe, expect, test } from 'vitest';
import { REFUND_RULES } from '../../shop/after-sales/refunds/checks.ts';
import { WAYBILL } from '../../shop/foundation/access/actor.ts';
import { BOOKING_RULES } from '../../shop/operations/checks/bookings.ts';
import { erasePerson, personalData } from '../../shop/operations/personal-data/personal-data.ts';
import { INVOICE_RULES } from '../../shop/orders/invoices/checks.ts';
import { storeFollowUp } from '../../shop/orders/parts/follow-up.ts';
import { lockPart } from '../../shop/orders/parts/lock.ts';
import { signedInStaff } from '../foundation/access/fixtures.ts';
import { ADDRESS, CARDS } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';
import { afterSales } from './fixtures.ts';

const shop = await openShop();
const { sale, books, refundReaches, refundedAtGateway, isMailed, subjectsTo } = await afterSales(shop);
const clerk = await signedInStaff(shop, 'clerk');
const owner = await signedInStaff(shop);

const giveBack = (part, amount) => shop.api.post(`/parts/${part.id}/refunds`, { amount, reason: 'It came late' });
const refusalOf = async (path, body) => {
  const answer = await shop.api.send('POST', path, body);
  return `${answer.status} ${answer.body.detail}`;
};
const problemsUnder = async (rules) => (await Promise.all(rules.map((rule) => shop.db`${rule(shop.db)}`))).flat();
const statusOf = async ({ number }) => (await shop.api.get(`/orders/${number}`)).status;
const followUpOf = (part) => `How was your order ${part.reference}?`;

async function shipped(order) {
  for (const part of order.parts) {
    await shop.clear(part);
    await shop.ship(part);
  }
  await Promise.all(order.parts.map(shop.finished));
  return order;
}

describe('a refund of any amount', () => {
  test('6.00 of a part of 120.00 that bore 20.00 of tax is credited as 5.00 and 1.00, and leaves 114.00', async () => {
    await shop.api.post('/tax-rates', { country: 'FR', rate: '20' });
    const shippingAddress = { ...ADDRESS, country: 'FR', postcode: '75001' };
    const { part, number, email } = await shipped(
      await shop.order([await shop.product({ price: 10_000 })], { shippingAddress }),
    );

    const refund = await giveBack(part, 600);
    await refundReaches(refund, 'succeeded');

    expect(refund).toMatchObject({ kind: 'amount', amount: 600, reason: 'It came late', lines: [] });
    const [note] = await shop.api.all(`/invoices?q=${number}`);
    expect(await shop.api.get(`/invoices/${note.number}`)).toMatchObject({
      ...{ kind: 'credit_note', total: 600 },
      content: { taxes: [{ rate: '20', net: 500, tax: 100 }] },
    });
    expect(await books(part)).toMatchObject({ gateway: 11_400, refunds: 500, tax: -1900 });
    expect((await shop.mailTo(email)).at(-1).text).toContain('The reason: It came late');
    expect(await refusalOf(`/parts/${part.id}/refunds`, { amount: 11_401, reason: 'More' })).toMatch(
      /^409 At most £114.00 /,
    );

    const rest = await shop.api.post(`/parts/${part.id}/refunds`, { lines: [{ id: part.lines[0].id, quantity: 1 }] });
    await refundReaches(rest, 'succeeded');
    expect([rest.amount, await refundedAtGateway(part), (await books(part)).tax]).toEqual([11_400, 12_000, undefined]);
    expect(await problemsUnder([...REFUND_RULES, ...INVOICE_RULES, ...BOOKING_RULES])).toEqual([]);
  });

  test('the form refunds once however often it is sent, and rivals cannot exceed the capture', async () => {
    const { part, path } = await sale();
    const send = (fields) =>
      clerk.post(`/office/refunds/new/${part.id}/amount`, { position: 1, amount: '£5', reason: 'Sorry', ...fields });

    expect((await send({ amount: '5,001' })).text).toContain('At most £16.44');
    expect((await send({ reason: ' ' })).text).toContain('Enter the reason');
    for (const { text } of await Promise.all([send(), send()])) expect(text).toContain('£5.00 is being refunded.');
    expect((await send({ amount: '6' })).text).toContain('has had another refund');
    await Promise.allSettled([giveBack(part, 1000), giveBack(part, 1000)]);

    expect((await shop.api.all(`/refunds?partId=${part.id}`)).map(({ amount }) => amount)).toEqual([500, 1000]);
    expect((await clerk.get(path)).text).toContain('Refund of £5.00 agreed for the order: Sorry');
  });

  test('is refused with its cause', async () => {
    const { part } = await shop.order();
    const refusal = (body) => refusalOf(`/parts/${part.id}/refunds`, body);
    const lines = [{ id: part.lines[0].id, quantity: 1 }];
    expect(await refusal({ amount: 100, reason: 'Late' })).toMatch(/^409 .*has not been charged/);
    expect(await refusal({ amount: 100 })).toMatch(/^422 .*Enter the reason/);
    expect(await refusal({ amount: 0, reason: 'Late' })).toMatch(/^422 .*1 or more/);
    expect(await refusal({ amount: 100, reason: 'Late', lines })).toMatch(/^422 .*without lines/);
    expect(await refusal({ reason: 'Late', lines })).toMatch(/^422 .*only with an amount/);
    expect(await refusal({})).toMatch(/^422 .*or an amount and a reason/);
  });

  test('has its reason downloaded and erased with the customer', async () => {
    const { part, email, number } = await sale();
    const refund = await giveBack(part, 100);
    await Promise.all([refundReaches(refund, 'succeeded'), shop.finished(part)]);
    expect((await personalData(shop.db, email)).refunds).toMatchObject([{ reason: 'It came late' }]);

    await shop.db.begin((tx) => erasePerson(tx, email));

    expect((await shop.api.get(`/refunds/${refund.id}`)).reason).toBe('Erased');
    expect((await clerk.get(`/office/orders/${number}`)).text).not.toContain('It came late');
  });
});

describe('an order that is refunded in full', () => {
  test('is listed as refunded once its last part is, and its follow-ups are not sent', async () => {
    const order = await shipped(await shop.order([await shop.product(), await shop.product()]));
    const [first, second] = order.parts;
    const followUps = async () => (await subjectsTo(order.email)).filter((subject) => subject.startsWith('How was'));

    await giveBack(first, first.total);
    await giveBack(second, second.total - 1);
    expect([await statusOf(order), await followUps()]).toEqual(['completed', [followUpOf(second)]]);

    await giveBack(second, 1);
    expect([await statusOf(order), await followUps()]).toEqual(['refunded', []]);
    expect(await shop.api.all(`/orders?q=${order.number}`)).toMatchObject([{ status: 'refunded' }]);
    expect((await clerk.get(`/office/orders?q=${order.number}`)).text).toContain('Refunded £94.00');
    expect((await clerk.get(`/office/orders/${order.number}`)).text).toContain('how the order was will not be sent');
  });

  test('nobody is asked about goods that were all refunded, even by a step that runs afterwards', async () => {
    const order = await sale();
    await shop.finished(order.part);
    await order.refund(3);
    await shop.db.begin(async (tx) => storeFollowUp(tx, await lockPart(tx, WAYBILL, order.part.id)));
    expect(await subjectsTo(order.email)).not.toContain(followUpOf(order.part));
    expect(await statusOf(order)).toBe('completed');
  });

  test('is not listed so while its refund has failed', async () => {
    const order = await sale({ card: CARDS.refundFails });
    const refund = await giveBack(order.part, 1644);
    await refundReaches(refund, 'failed');
    expect(await statusOf(order)).toBe('completed');
    await shop.api.post(`/refunds/${refund.id}/bank-payment`);
    expect(await statusOf(order)).toBe('refunded');
  });
});

describe('where a return goes', () => {
  const DOCK = 'Returns desk\nDock 4';

  test("to the supplier is to the supplier's returns address, and never to the shop's", async () => {
    const order = await sale();
    const goods = await order.askToReturn(1);
    const asFilledIn = { sendTo: 'Bean & Leaf\r\n2 Quay Street\r\nHull', toSupplier: 'true' };
    const approve = (fields) => clerk.post(`/office/returns/${goods.id}/approval`, fields);
    for (const sendTo of ['', asFilledIn.sendTo]) {
      expect((await approve({ ...asFilledIn, sendTo })).text).toContain(
        `${order.supplier.name} has no returns address`,
      );
    }

    await shop.api.patch(`/suppliers/${order.supplier.id}`, { returnsAddress: DOCK });
    expect((await owner.get(`/office/suppliers/${order.supplier.id}`)).html).toContain(DOCK);
    await approve(asFilledIn);

    expect(await shop.api.get(`/returns/${goods.id}`)).toMatchObject({ sendTo: DOCK, toSupplier: true });
    await isMailed(order.supplier.email, `Return ${goods.reference} is coming to you`);
    const mail = (await shop.mailTo(order.email)).find(({ subject }) => subject.endsWith('is approved'));
    expect(mail.text).toContain(`send it to:\n\n${DOCK}`);
  });

  test('staff start one that is approved at once, to the shop unless they say otherwise', async () => {
    const order = await sale();
    const start = (fields) =>
      clerk.post(`/office/returns/new/${order.part.id}`, {
        position: 1,
        [order.field]: 2,
        reason: 'Chipped',
        ...fields,
      });
    const returns = () => shop.api.all(`/returns?partId=${order.part.id}`);

    expect((await start({ toSupplier: 'true' })).status).toBe(422);
    expect(await returns()).toEqual([]);
    await Promise.all([start(), start()]);

    expect(await returns()).toMatchObject([{ stage: 'approved', sendTo: 'Bean & Leaf\n2 Quay Street\nHull' }]);
    await isMailed(order.email, `Your return ${order.part.reference}-R1 is approved`);
    expect(await subjectsTo(order.email)).not.toContain(`We have your return request ${order.part.reference}-R1`);
    const body = { lines: order.mugs(1), reason: 'Chipped too', sendTo: 'The depot' };
    expect(await shop.api.post(`/parts/${order.part.id}/returns`, body)).toMatchObject({
      stage: 'approved',
      sendTo: 'The depot',
    });
    expect(await refusalOf(`/parts/${order.part.id}/returns`, body)).toMatch(/^409 No more of Mug/);
  });
});
