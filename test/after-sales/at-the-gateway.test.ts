/** What happens at the gateway without the shop asking: disputes, work in its dashboard, and changes to the account. */
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { createAfterSalesActivities } from '../../activities/after-sales.ts';
import { recordDisputeUpdate } from '../../shop/after-sales/refunds/disputes.ts';
import { readShop } from '../../shop/foundation/settings/settings.ts';
import { runChecks } from '../../shop/operations/checks/checks.ts';
import { endCardSession, openCardSession } from '../../shop/orders/payments/card-sessions.ts';
import { cardPageFor, pollCardSessions } from '../../web/payments/card-sessions.ts';
import { pollGateway } from '../../web/payments/poll.ts';
import { signedInStaff } from '../foundation/access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../support/browser.ts';
import { newCustomer } from '../support/customer.ts';
import { CARDS } from '../support/fixtures.ts';
import { log, openShop } from '../support/shop.ts';
import { afterSales, OWNER } from './fixtures.ts';

const shop = await openShop();
const { sandbox } = shop;
const { sale, books, refundReaches, refundedAtGateway, isMailed, completes, concernsOf } = await afterSales(shop);
const staff = await signedInStaff(shop);
const services = { ...shop, decide: (decision) => shop.db.begin(decision) };
afterEach(() => sandbox.calm());

const chargeOf = async (part) => (await shop.paymentsFor(part))[0].id;
const refundsOf = (part) => shop.api.all(`/refunds?partId=${part.id}`);
const disputeOf = async (part) => (await shop.api.all('/disputes')).find(({ partId }) => partId === part.id);
const pageOf = async ({ number }) => (await staff.get(`/office/orders/${number}`)).text;
const documentsOf = async ({ number }) => (await shop.api.all(`/invoices?q=${number}`)).reverse();
const totalsOf = async (order) => (await documentsOf(order)).map(({ total }) => total);
const webhooksArrive = () => expect.poll(sandbox.pendingWebhooks).toBe(0);

async function problems() {
  const report = await runChecks(shop.db, { gateway: shop.gateway, workflows: async () => {} }, { pauseMs: 0 });
  return [...report.problems, ...report.unchecked];
}

/** Three mugs at 10.00, with tax 35.25 in all, and the money held. */
async function held() {
  const order = await shop.order([[await shop.product({ name: 'Mug', price: 1000, cost: 200 }), 3]]);
  await shop.clear(order.part);
  return { ...order, charge: await chargeOf(order.part) };
}

async function pressOnAttentionList(part, label) {
  const actions = async () => (await concernsOf(part)).flatMap((item) => item.actions);
  await expect.poll(actions).toContainEqual(expect.objectContaining({ label }));
  const { href, method } = (await actions()).find((action) => action.label === label);
  return staff[method](href);
}

describe('a dispute', () => {
  async function disputed(dispute) {
    const order = await sale();
    const id = await sandbox.openDispute(await chargeOf(order.part), dispute);
    await webhooksArrive();
    async function becomes(status, withdrawn) {
      await sandbox.changeDispute(id, { status, withdrawn });
      await webhooksArrive();
    }
    return { ...order, id, becomes };
  }

  test('that is an inquiry books nothing, and the refund that the owner is offered ends it', async () => {
    const order = await sale({ card: CARDS.inquiry });
    const { part } = order;
    await sandbox.hurry();
    await isMailed(OWNER, `The bank has an inquiry about part ${part.reference}`);
    expect(await books(part)).toMatchObject({ gateway: 1644 });
    expect(await pageOf(order)).toMatch(/bank asks about £16\.44 of part .*Payment.*Completed Inquiry/);
    const form = await pressOnAttentionList(part, 'Refund the customer');
    expect(form.text).toContain('At most £16.44');
    expect(form.text).toContain('Refunding the whole £16.44 ends it, and less will not.');
    expect(form.text).not.toContain('in a return');

    const filledIn = form.html.matchAll(
      /name="(line\.\d+|shipping|supplierCredits)"[^>]* value="(\d+(?=")|true(?=" checked))/g,
    );
    await staff.post(form.path, Object.fromEntries(Array.from(filledIn, ([, name, value]) => [name, value])));
    expect(await refundsOf(part)).toMatchObject([{ amount: 1644 }]);
    await refundReaches((await refundsOf(part))[0], 'succeeded');

    await expect.poll(() => disputeOf(part)).toMatchObject({ status: 'won', stage: 'inquiry_closed', withdrawn: 0 });
    expect(await concernsOf(part)).toEqual([]);
  });

  test("is at the top of the order's page, and beside the part's stage, while it is open", async () => {
    const order = await disputed({ status: 'needs_response' });
    expect(await pageOf(order)).toMatch(/The customer disputes £16\.44 of part .*Payment.*Completed Disputed/);
    await order.becomes('won');
    expect(await pageOf(order)).not.toMatch(/The customer disputes £16\.44 of part|Completed Disputed/);
  });

  test('is followed through every status, and the books follow its money', async () => {
    await sandbox.disturb({ kind: 'repeat_webhook_new_id' });
    const { part, becomes } = await disputed({ status: 'warning_needs_response' });
    const seen = [];
    const statuses =
      'warning_under_review needs_response under_review lost appeal_needs_response appeal_under_review won';
    for (const status of statuses.split(' ')) {
      await becomes(status);
      const dispute = await disputeOf(part);
      seen.push([dispute.status, dispute.stage, (await books(part)).disputes ?? 0, (await concernsOf(part)).length]);
    }

    expect(seen).toEqual([
      ['open', 'inquiry', 0, 0],
      ['open', 'chargeback', 1644, 1],
      ['open', 'chargeback', 1644, 0],
      ['lost', 'lost', 1644, 0],
      ['open', 'appeal', 1644, 1],
      ['open', 'appeal', 1644, 0],
      ['won', 'won', 0, 0],
    ]);
  });

  test.each([
    [0, 'won'],
    [1644, 'lost'],
  ])('that is prevented, taking %i, is over and counts as %s', async (withdrawn, status) => {
    const { part } = await disputed({ status: 'prevented', withdrawn });

    expect(await disputeOf(part)).toMatchObject({ status, stage: 'prevented' });
    expect([(await books(part)).disputes ?? 0, await concernsOf(part)]).toEqual([withdrawn, []]);
  });

  test.each([
    ['of part of the charge', 500],
    ['of which the bank gives part back', 1644],
  ])('%s leaves the rest to be refunded once it is lost', async (_, amount) => {
    const order = await disputed({ status: 'needs_response', amount });
    await order.becomes('lost', 500);
    const refund = await order.refund(3, { shipping: true });
    await refundReaches(refund, 'succeeded');

    expect([await refundedAtGateway(order.part), await totalsOf(order)]).toEqual([1144, [1644, 1144]]);
    const { gateway, write_offs, ...rest } = await books(order.part);
    expect([gateway, write_offs, rest.disputes, rest.refunds, rest.tax]).toEqual([undefined, undefined, 500, 974, -75]);
  });

  test('that is reversed after a loss leaves the refund which it had paid owed again', async () => {
    await sandbox.disturb({ kind: 'hold_webhook' });
    const order = await sale();
    const id = await sandbox.openDispute(await chargeOf(order.part), { status: 'needs_response', amount: 500 });
    const [small, large] = [await order.refund(1), await order.refund(2)];
    for (const refund of [small, large]) await refundReaches(refund, 'failed');
    await sandbox.closeDispute(id, 'lost');
    const outdated = await shop.gateway.readDispute(id);
    await sandbox.calm();
    await webhooksArrive();
    await expect(shop.api.post(`/refunds/${large.id}/dispute-payment`)).rejects.toThrow('covers only £5.00');
    await shop.api.post(`/refunds/${small.id}/dispute-payment`);
    await completes(`refund-${small.id}`);

    await sandbox.closeDispute(id, 'won');
    await refundReaches(small, 'failed');
    await services.decide((tx) => recordDisputeUpdate(tx, outdated));

    const { gateway, disputes, refunds_owed } = await books(order.part);
    expect([gateway, disputes, refunds_owed]).toEqual([1644, undefined, -392 - 782]);
    await shop.api.post(`/refunds/${small.id}/retry`);
    await refundReaches(small, 'succeeded');
  });
});

describe("a refund in the gateway's dashboard", () => {
  test('is booked once with its tax, and later refunds come to exactly the rest', async () => {
    await sandbox.disturb({ kind: 'repeat_webhook_new_id' });
    const order = await sale();
    await sandbox.refundInDashboard(await chargeOf(order.part), 470);
    await webhooksArrive();
    await pollGateway(services, log);

    expect(await refundsOf(order.part)).toMatchObject([{ kind: 'amount', amount: 470, stage: 'succeeded' }]);
    expect(await books(order.part)).toMatchObject({ gateway: 1174, refunds: 400, tax: -175 });
    expect(await pageOf(order)).toMatch(/A refund of £4.70 was made in the gateway.+s dashboard/);
    await isMailed(order.email, `Your refund of £4.70 for order ${order.part.reference}`);

    await refundReaches(await order.refund(3, { shipping: true }), 'succeeded');
    expect(await totalsOf(order)).toEqual([1644, 470, 1174]);
    expect(await books(order.part)).toEqual({
      sales: -999,
      shipping: -400,
      refunds: 1399,
      cost_of_goods: 600,
      supplier: -600,
    });
    const { number } = (await documentsOf(order)).at(-1);
    expect((await staff.get(`/office/invoices/${number}`)).text).toContain('Already paid back');
  });

  test.each([
    [392, [392]],
    [1644, [392, 1252]],
  ])('of %i pays a refund that had failed', async (amount, amounts) => {
    const order = await sale();
    const charge = await chargeOf(order.part);
    await sandbox.disturb({ kind: 'drop_webhook' });
    await sandbox.openDispute(charge, { status: 'needs_response' });
    await refundReaches(await order.refund(1), 'failed');
    await sandbox.closeDispute(charge, 'won');
    await sandbox.calm();
    await sandbox.refundInDashboard(charge, amount);
    await webhooksArrive();

    expect(await refundsOf(order.part)).toMatchObject(amounts.map((one) => ({ amount: one, stage: 'succeeded' })));
    expect((await books(order.part)).refunds_owed).toBeUndefined();
  });

  test('is found by the poll if its webhook is lost, and so is a dispute', async () => {
    const { part } = await sale();
    await sandbox.disturb({ kind: 'drop_webhook' });
    await sandbox.refundInDashboard(await chargeOf(part), 100);
    await sandbox.openDispute(await chargeOf(part), { status: 'needs_response', amount: 1544 });
    await pollGateway(services, log);

    expect(await books(part)).toMatchObject({ refunds: 85, disputes: 1544 });
  });
});

describe("a capture in the gateway's dashboard", () => {
  test('is booked once as paid in advance, and becomes the sale when the part ships', async () => {
    await sandbox.disturb({ kind: 'repeat_webhook_new_id' });
    const order = await held();
    await sandbox.captureInDashboard(order.charge);
    await webhooksArrive();
    expect([await books(order.part), await totalsOf(order)]).toEqual([{ gateway: 3525, prepayments: -3525 }, []]);
    expect(await pageOf(order)).toMatch(/£35.25 captured in the gateway.+s dashboard/);
    expect(await problems()).toEqual([]);
    await shop.ship(order.part);

    expect(await shop.finished(order.part)).toBe('completed');
    expect(await books(order.part)).toEqual({
      gateway: 3525,
      sales: -3000,
      tax: -525,
      cost_of_goods: 600,
      supplier: -600,
    });
    expect(await totalsOf(order)).toEqual([3525]);
  });

  test.each(['repeat_webhook', 'drop_webhook'])(
    'of more than ships stalls nothing, and the rest goes back (%s)',
    async (kind) => {
      await sandbox.disturb({ kind });
      const order = await held();
      await sandbox.captureInDashboard(order.charge);
      await webhooksArrive();
      await shop.ship(order.part, { lines: [{ id: order.part.lines[0].id, quantity: 2 }], restUnavailable: true });

      expect(await shop.finished(order.part)).toBe('completed');
      await expect
        .poll(() => refundsOf(order.part))
        .toMatchObject([{ kind: 'overpayment', amount: 1175, stage: 'succeeded' }]);
      expect(await books(order.part)).toEqual({
        gateway: 2350,
        sales: -2000,
        tax: -350,
        cost_of_goods: 400,
        supplier: -400,
      });
      expect([await refundedAtGateway(order.part), await totalsOf(order)]).toEqual([1175, [2350]]);
    },
  );

  test('goes back in full if the part is cancelled, less what was refunded there too', async () => {
    const { part, charge } = await held();
    await sandbox.disturb({ kind: 'drop_webhook', times: 1 });
    await sandbox.captureInDashboard(charge);
    await sandbox.refundInDashboard(charge, 525);
    await webhooksArrive();
    await shop.cancel(part);

    expect(await shop.finished(part)).toBe('cancelled');
    await expect.poll(() => books(part)).toEqual({});
    expect(await refundedAtGateway(part)).toBe(3525);
  });

  test('pays for a part whose renewal was declined, and the part goes on', async () => {
    const { part, card, charge } = await held();
    await sandbox.declineFromNow(card);
    await shop.db`update payments set renew_at = now() where part_id = ${part.id}`;
    await staff.post(`/office/parts/${part.id}/wake-up`);
    await shop.reaches(part, 'payment_needed');
    await sandbox.captureInDashboard(charge);

    await shop.reaches(part, 'awaiting_shipment');
  });

  test('of both an old hold and its renewal is booked once, and the owner is told of the other', async () => {
    const { part, charge } = await held();
    await sandbox.disturb({ kind: 'rate_limit', operation: 'release' });
    await shop.db`update payments set renew_at = now() where part_id = ${part.id}`;
    await staff.post(`/office/parts/${part.id}/wake-up`);
    await expect
      .poll(() => shop.db`select from payments where part_id = ${part.id} and status = 'held'`)
      .toHaveLength(2);
    await sandbox.captureInDashboard((await shop.paymentsFor(part))[1].id);
    await webhooksArrive();
    await sandbox.captureInDashboard(charge);
    await isMailed(OWNER, `Part ${part.reference} has been charged twice`);
    expect(await problems()).toMatchObject([{ message: expect.stringContaining(`${charge} as an extra charge`) }]);
    await sandbox.refundInDashboard(charge);
    await shop.ship(part);

    expect(await shop.finished(part)).toBe('completed');
    expect(await books(part)).toMatchObject({ gateway: 3525 });
  });

  test('of less than the total has the rest written off', async () => {
    const { part, charge } = await held();
    await sandbox.captureInDashboard(charge, 3000);
    await shop.ship(part);

    expect(await shop.finished(part)).toBe('completed');
    expect(await books(part)).toMatchObject({ gateway: 3000, write_offs: 525 });
  });
});

test('all of that leaves the books, the invoices and the gateway in agreement', async () => {
  await expect.poll(problems).toEqual([]);
});

test('a card page that opens after its session has ended is closed, and the customer is not sent there', async () => {
  const { number, email } = await shop.order();
  const [{ id: orderId }] = await shop.db`select id from orders where number = ${number}`;
  const session = await openCardSession(shop.db, { purpose: 'new_card', orderId, email });
  let page = { id: '', url: '' };
  async function openCardPage(request) {
    await endCardSession(shop.db, session, 'abandoned');
    page = await shop.gateway.openCardPage(request);
    return page;
  }

  const address = await cardPageFor(
    { ...services, gateway: { ...shop.gateway, openCardPage } },
    await readShop(shop.db),
    session,
  );

  expect(address).toBe(`${shop.url}/card-visits/${session.uid}/return`);
  expect(await shop.gateway.readCardPage(page.id)).toEqual({ status: 'expired' });
});

test('the pay button reaches a card page on a custom domain, under the content security policy', async () => {
  const origin = shop.url.replace('127.0.0.1', 'localhost');
  await sandbox.setCheckoutOrigin(origin);
  const [browser, customer] = [await launchBrowser(), newCustomer(shop)];
  onTestFinished(() => Promise.all([browser.close(), sandbox.setCheckoutOrigin(null)]));
  const review = await customer.review([await shop.product()]);
  const page = await newPage(browser);
  await page.context().addCookies([...customer.cookies].map(([name, value]) => ({ name, value, url: shop.url })));
  await page.goto(shop.url + review.path);
  await page.locator('form:has([name=accepted]) button').last().click();

  await page.waitForURL(`${origin}/sandbox/checkout/*`);
  expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe('Save your card');

  const forwarding = await customer.accept(review);
  await page.route('**/page', (route) => route.fulfill({ body: forwarding.html, contentType: 'text/html' }));
  await page.goto(shop.url + forwarding.path);
  expect(await page.getByRole('link', { name: 'Continue to the card page' }).getAttribute('href')).toContain(origin);
  await expectAccessible(page);
});

// The gateway forgets every other test's charges too, so this comes last.
test('after a change of keys, everything that was under way ends or can be settled outside Waybill', async () => {
  const [paid, slow, unsent, disputed, toShip, toCancel] = await Promise.all([
    ...[sale(), sale({ card: CARDS.refundsSlowly }), sale(), sale()],
    ...[held(), held()],
  ]);
  await sandbox.openDispute(await chargeOf(disputed.part), { status: 'under_review' });
  const watched = await paid.refund(1);
  await refundReaches(watched, 'succeeded');
  const [product, customer] = [await shop.product({ stock: 1 }), newCustomer(shop)];
  const coupon = await shop.api.post('/coupons', { code: 'ONCE', amountOff: 100, maxUses: 1 });
  const uses = async () => (await shop.api.all('/coupons')).find(({ id }) => id === coupon.id).uses;
  await customer.review([product]);
  await customer.accept(await customer.visit('/checkout/coupon', { coupon: 'ONCE' }));
  expect([await shop.stockOf(product), await uses()]).toEqual([[0], 1]);
  await webhooksArrive();
  await sandbox.disturb({ kind: 'drop_webhook' });
  await shop.stopWorker();
  const pending = await slow.refund(1);
  const { sendRefund, lookAtRefund } = createAfterSalesActivities(shop);
  expect(await sendRefund(pending.id)).toMatchObject({ stage: 'pending' });

  await sandbox.changeAccount();
  await shop.startWorker();

  await shop.db`update card_sessions set due_at = now()`;
  await pollCardSessions(services, log);
  await expect.poll(async () => [await shop.stockOf(product), await uses()]).toEqual([[1], 0]);
  expect(await lookAtRefund(watched.id)).toEqual({ stage: 'succeeded', dueIn: null, finished: true });

  await shop.cancel(toCancel.part);
  expect(await shop.finished(toCancel.part)).toBe('cancelled');

  await shop.ship(toShip.part);
  const { path } = await pressOnAttentionList(toShip.part, 'Settled outside Waybill');
  await staff.post(path);
  expect(await shop.finished(toShip.part)).toBe('completed');
  expect(await totalsOf(toShip)).toEqual([3525]);

  for (const [{ part }, refund] of [
    [slow, pending],
    [unsent, await unsent.refund(1)],
  ]) {
    await refundReaches(refund, 'failed');
    await expect(shop.api.post(`/refunds/${refund.id}/retry`)).rejects.toThrow('no longer knows');
    await pressOnAttentionList(part, 'Settled outside Waybill');
    await completes(`refund-${refund.id}`);
    expect([(await books(part)).gateway, await concernsOf(part)]).toEqual([1644 - 392, []]);
  }

  await pollGateway(services, log);
  await pressOnAttentionList(disputed.part, 'Settled outside Waybill: won');
  expect([(await books(disputed.part)).gateway, await concernsOf(disputed.part)]).toEqual([1644, []]);
  // The new account holds none of the old one's money.
  const { atGateway, difference } = (await shop.api.get('/ledger/gateway/balance')).balances;
  expect(atGateway).toBe(0);
  await shop.api.post('/ledger/transfers', { from: 'gateway', to: 'bank', amount: -difference });
  expect((await problems()).filter(({ message }) => !message.includes('the gateway has no such charge'))).toEqual([]);
});
