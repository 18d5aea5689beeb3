import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { createAfterSalesActivities } from '../../activities/after-sales.ts';
import { stripeGateway } from '../../gateways/stripe/gateway.ts';
import { refundPart } from '../../shop/after-sales/refunds/decisions.ts';
import { WAYBILL } from '../../shop/foundation/access/actor.ts';
import { issueInvoice } from '../../shop/orders/invoices/issue.ts';
import { lockPart } from '../../shop/orders/parts/lock.ts';
import { signedInStaff } from '../foundation/access/fixtures.ts';
import { CARDS } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';
import { afterSales, OWNER } from './fixtures.ts';

const shop = await openShop();
const { sale, books, refundReaches, refundedAtGateway, isMailed, subjectsTo, completes, concernsOf } =
  await afterSales(shop);
const activities = createAfterSalesActivities(shop);
const staff = await signedInStaff(shop);
afterEach(() => shop.sandbox.calm());

const invoicesOf = async ({ number }) => (await shop.api.all(`/invoices?q=${number}`)).reverse();

/** A refund of one mug that no workflow hears of, so that a test runs its activities itself. */
function undrivenRefund({ part, mugs }) {
  return shop.db.begin(async (tx) => {
    const refund = await refundPart(tx, WAYBILL, part.id, { lines: mugs(1), shipping: false, supplierCredits: false });
    await tx`delete from outbox where kind = 'refund' and subject_id = ${refund.id}`;
    return refund;
  });
}

const letPass = (time, id) => shop.db`update refunds set send_after = send_after - ${time}::interval where id = ${id}`;

test('refunds in batches come to what was paid, each with its credit note and mail', async () => {
  const order = await sale();
  const refunds = [await order.refund(1), await order.refund(2, { shipping: true, supplierCredits: true })];
  for (const refund of refunds) await refundReaches(refund, 'succeeded');

  expect(refunds.map(({ amount }) => amount)).toEqual([392, 1252]);
  expect(await refundedAtGateway(order.part)).toBe(1644);
  expect(await books(order.part)).toEqual({
    sales: -999,
    shipping: -400,
    refunds: 1399,
    cost_of_goods: 200,
    supplier: -200,
  });
  expect((await invoicesOf(order)).map(({ kind, total }) => `${kind} ${total}`).sort()).toEqual([
    'credit_note 1252',
    'credit_note 392',
    'invoice 1644',
  ]);
  await isMailed(order.email, `Your refund of £3.92 for order ${order.part.reference}`);
  await isMailed(order.supplier.email, `Credit for order ${order.part.reference}`);
});

test('an invoice and a credit note keep their dates when the time zone changes', async () => {
  // These two zones are 25 hours apart, so they never agree on the date.
  await shop.api.patch('/settings', { timeZone: 'Pacific/Kiritimati' });
  onTestFinished(() => shop.api.patch('/settings', { timeZone: 'Europe/London' }));
  const order = await sale();
  await refundReaches(await order.refund(1), 'succeeded');
  const documents = await invoicesOf(order);

  await shop.api.patch('/settings', { timeZone: 'Pacific/Pago_Pago' });

  expect(documents).toMatchObject(Array(2).fill({ timeZone: 'Pacific/Kiritimati' }));
  for (const { number, issuedAt, timeZone } of documents) {
    const date = new Date(issuedAt).toLocaleDateString('en-GB', { dateStyle: 'medium', timeZone });
    expect((await staff.get(`/office/invoices/${number}`)).text).toContain(`Date ${date}`);
    expect((await staff.get(`/office/invoices?q=${number}`)).text).toContain(date);
  }
});

test('refunds that race never exceed the capture, and bad ones name their cause', async () => {
  const [{ part, mugs }, unpaid] = [await sale(), await shop.order()];
  const send = (body, { id } = part) => shop.api.send('POST', `/parts/${id}/refunds`, body);
  const refusal = async (...request) => Object.values((await send(...request)).body).join(' ');
  expect(await refusal({ lines: [] })).toContain('Choose something to refund');
  expect(await refusal({ lines: [...mugs(2), ...mugs(2)] })).toContain('Give each line once');
  expect(await refusal({ lines: [{ id: unpaid.part.lines[0].id, quantity: 1 }] })).toContain('is not in this part');
  expect(await refusal({ lines: mugs(4) })).toContain('Only 3 of Mug can be refunded');
  expect(await refusal({ lines: [], shipping: true }, unpaid.part)).toContain('has not been charged');

  const bodies = [...Array(5).fill({ lines: mugs(1) }), ...Array(3).fill({ lines: [], shipping: true })];
  const answers = await Promise.all(bodies.map((body) => send(body)));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 201, 201, 409, 409, 409, 409]);
  await expect.poll(() => refundedAtGateway(part)).toBe(1644);
});

test('a capture below the total caps the refund', async () => {
  const order = await sale();
  await shop.db`update payments set captured = 1000 where part_id = ${order.part.id}`;
  const refund = await order.refund(3, { shipping: true });
  await refundReaches(refund, 'succeeded');

  expect(await refundedAtGateway(order.part)).toBe(1000);
  const { number } = (await invoicesOf(order)).at(-1);
  expect(await shop.api.get(`/invoices/${number}`)).toMatchObject({ total: 1000, content: { waived: 644 } });
});

describe('one refund is made and booked when', () => {
  const FAULTS = {
    'two replies are lost and the key is forgotten': { kind: 'lose_reply', times: 2 },
    'a 500 is stored before the effect': { kind: 'fail_before', times: 1 },
    'a 500 is stored after the effect': { kind: 'fail_after', times: 1 },
  };
  test.each(Object.entries(FAULTS))('%s', async (_name, fault) => {
    const order = await sale();
    const { id } = await undrivenRefund(order);
    await shop.sandbox.disturb({ kind: 'drop_webhook' });
    await shop.sandbox.disturb({ ...fault, operation: 'refund' });
    const first = await activities.sendRefund(id).then(
      ({ stage }) => stage,
      ({ type }) => type,
    );
    expect(first).toBe(fault.kind === 'fail_after' ? 'succeeded' : 'GatewayOutage');
    if (fault.kind === 'lose_reply') await shop.sandbox.forgetKeys();
    if (fault.kind === 'fail_before') await letPass('1 minute', id);

    await Promise.all([activities.sendRefund(id), activities.sendRefund(id)]);

    expect(await refundedAtGateway(order.part)).toBe(392);
    expect(await books(order.part)).toMatchObject({ gateway: 1644 - 392 });
    expect((await subjectsTo(order.email)).filter((subject) => subject.includes('refund'))).toHaveLength(1);
  });
});

test('a 500 to a partial refund that the gateway completes a minute later makes one refund', async () => {
  const order = await sale();
  const { id } = await undrivenRefund(order);
  const { sendRefund } = createAfterSalesActivities({ db: shop.db, gateway: stripeGateway(shop.sandbox.account) });
  await shop.sandbox.disturb({ kind: 'drop_webhook' });
  await shop.sandbox.disturb({ kind: 'fail_then_act', operation: 'refund', times: 1, ms: 3_600_000 });
  await expect(sendRefund(id)).rejects.toThrow('HTTP 500');
  await letPass('1 minute', id);
  await expect(sendRefund(id)).rejects.toThrow('may still complete');
  await shop.sandbox.hurry();

  expect(await sendRefund(id)).toMatchObject({ stage: 'succeeded' });
  expect(await refundedAtGateway(order.part)).toBe(392);
});

test('goods bought with a 100% coupon go back: nothing is refunded, and the supplier is owed nothing', async () => {
  const { code } = await shop.api.post('/coupons', { code: 'GIFT', percentOff: 100 });
  const order = await sale({ coupon: code, shipping: {} });
  expect(await books(order.part)).toEqual({ cost_of_goods: 600, supplier: -600 });
  await expect(order.refund(3)).rejects.toThrow(/409.*nothing to refund/);
  const { id } = await order.askToReturn(3);
  await shop.api.post(`/returns/${id}/approval`, { sendTo: 'The depot', toSupplier: true });
  await shop.api.post(`/returns/${id}/receipt`);
  expect((await staff.get(`/office/returns/${id}`)).text).toContain('credits the cost');

  const refund = await shop.api.post(`/returns/${id}/refund`, { supplierCredits: true });

  expect(refund).toMatchObject({ amount: 0, supplierCredit: 600, stage: 'succeeded' });
  expect([await books(order.part), await invoicesOf(order)]).toEqual([{}, []]);
  await isMailed(order.email, `Your return from order ${order.part.reference} is complete`);
  await isMailed(order.supplier.email, `Credit for order ${order.part.reference}`);
});

test('a refund succeeds and later fails: the ledger is corrected and the office is told', async () => {
  const { part, refund: refundMugs, email, number } = await sale({ card: CARDS.refundFails });
  await shop.sandbox.disturb({ kind: 'repeat_webhook_new_id' });
  const refund = await refundMugs(1);
  await isMailed(email, `Your refund of £3.92 for order ${part.reference}`);
  await shop.sandbox.hurry();
  await refundReaches(refund, 'failed');

  expect(await books(part)).toMatchObject({ gateway: 1644, refunds_owed: -392 });
  await isMailed(OWNER, `A refund of part ${part.reference} has failed`);
  const [{ actions }] = await concernsOf(part);

  await staff.post(actions[0].href);
  await expect
    .poll(async () => (await subjectsTo(email)).filter((subject) => subject.includes('£3.92')))
    .toHaveLength(2);
  await shop.sandbox.hurry();
  await refundReaches(refund, 'failed');
  for (const _twice of [1, 2]) await shop.api.post(`/refunds/${refund.id}/bank-payment`);
  await completes(`refund-${refund.id}`);

  const balances = await books(part);
  expect([balances.gateway, balances.bank, balances.refunds_owed]).toEqual([1644, -392, undefined]);
  expect(await invoicesOf({ number })).toHaveLength(2);
  expect(await concernsOf(part)).toEqual([]);
  await isMailed(email, `Your refund for order ${part.reference} was paid by bank transfer`);
  expect((await shop.api.send('POST', `/refunds/${refund.id}/retry`, {})).status).toBe(409);
});

describe('with no webhooks', () => {
  test('the workflow follows a pending refund until it succeeds', async () => {
    const order = await sale({ card: CARDS.refundsSlowly });
    await shop.sandbox.disturb({ kind: 'drop_webhook' });
    await refundReaches(await order.refund(1), 'succeeded');
    expect((await staff.get(`/office/orders/${order.number}`)).text).toContain('The gateway has begun the refund');
  });

  test('a later look finds a failure', async () => {
    const order = await sale({ card: CARDS.refundFails });
    await shop.sandbox.disturb({ kind: 'drop_webhook' });
    const { id } = await undrivenRefund(order);
    expect(await activities.sendRefund(id)).toMatchObject({ stage: 'succeeded', dueIn: expect.any(Number) });
    await shop.sandbox.hurry();

    expect(await activities.lookAtRefund(id)).toMatchObject({ stage: 'failed' });
    expect(await books(order.part)).toMatchObject({ gateway: 1644, refunds_owed: -392 });
  });

  test('the looks end once a bank can no longer send it back', async () => {
    const { id } = await undrivenRefund(await sale());
    await activities.sendRefund(id);
    expect(await activities.lookAtRefund(id)).toMatchObject({ finished: false });
    await shop.db`update refunds set stage_since = now() - interval '32 days' where id = ${id}`;
    expect(await activities.lookAtRefund(id)).toEqual({ stage: 'succeeded', dueIn: null, finished: true });
  });
});

describe('a dispute', () => {
  async function dispute(order) {
    await shop.sandbox.hurry();
    await isMailed(OWNER, `Part ${order.part.reference} is disputed`);
    return (await shop.api.all('/disputes')).at(-1);
  }

  test('is booked once, stops refunds, and is reversed when won', async () => {
    await shop.sandbox.disturb({ kind: 'repeat_webhook_new_id' });
    const order = await sale({ card: CARDS.disputed });
    const before = { ...(await books(order.part)), disputes: undefined, gateway: 1644 };
    const { gatewayId } = await dispute(order);
    expect(await books(order.part)).toEqual({ ...before, gateway: undefined, disputes: 1644 });
    await expect(order.refund(1)).rejects.toThrow(/409.*is disputed/);

    await staff.post((await concernsOf(order.part))[0].actions[0].href);
    expect(await concernsOf(order.part)).toEqual([]);
    await shop.sandbox.closeDispute(gatewayId, 'won');
    await isMailed(OWNER, `The dispute of part ${order.part.reference} is won`);
    expect(await books(order.part)).toEqual(before);
  });

  test('that is lost pays the refund which it blocked', async () => {
    await shop.sandbox.disturb({ kind: 'hold_webhook' });
    const order = await sale({ card: CARDS.disputed });
    await shop.sandbox.hurry();
    const refund = await order.refund(1);
    await refundReaches(refund, 'failed');
    await shop.sandbox.calm();
    const { id, gatewayId } = await dispute(order);
    const settle = () => shop.api.post(`/refunds/${refund.id}/dispute-payment`);
    await expect(settle()).rejects.toThrow('409');

    await shop.sandbox.disturb({ kind: 'drop_webhook' });
    await shop.sandbox.closeDispute(gatewayId, 'lost');
    expect((await staff.post(`/office/disputes/${id}/check`)).text).toContain('The dispute is lost.');
    await settle();
    await completes(`refund-${refund.id}`);
    expect(await books(order.part)).toMatchObject({ disputes: 1644 - 392, refunds: 333 });
  });
});

test('invoice numbers have no gaps, through races, repeats and rollbacks', async () => {
  const parts = [];
  while (parts.length < 6) parts.push((await shop.order()).part);
  const issue = (part, fails) =>
    shop.db.begin(async (tx) => {
      await issueInvoice(tx, await lockPart(tx, WAYBILL, part.id), part.total);
      if (fails) throw new Error('Rolled back');
    });
  await Promise.allSettled(parts.flatMap((part, i) => [issue(part, true), issue(part, i < 2), issue(part, i < 2)]));

  const invoices = (await shop.api.all('/invoices?kind=invoice')).reverse();
  expect(invoices.map(({ number }) => number)).toEqual(invoices.map((_, i) => `INV-${String(i + 1).padStart(6, '0')}`));
  expect(parts.map(({ id }) => invoices.filter(({ partId }) => partId === id).length)).toEqual([0, 0, 1, 1, 1, 1]);
  await expect(shop.db`update invoices set total = 1`).rejects.toThrow('append-only');
});
