/** The steps are run by hand, so that each test decides what comes before a digest and what after. */
import { describe, expect, test } from 'vitest';
import { createActivities } from '../../activities/index.ts';
import { readShop } from '../../shop/foundation/settings/settings.ts';
import { DAY, HOUR } from '../../shop/foundation/time/duration.ts';
import { sendDueDigests, withCurrentDigest } from '../../shop/orders/digests/send.ts';
import { signedInStaff, signedInSupplier, visitor } from '../foundation/access/fixtures.ts';
import { newCustomer } from '../support/customer.ts';
import { ADDRESS } from '../support/fixtures.ts';
import { log, openShop } from '../support/shop.ts';

const shop = await openShop({ worker: false });
const steps = createActivities(shop);
const owner = await signedInStaff(shop);

const TRUSTED = { confirmsAutomatically: true };
const DIGEST_AT = new Date(Date.now() + 6 * HOUR);
DIGEST_AT.setUTCSeconds(0, 0);
const DIGEST = { digestTimes: [DIGEST_AT.toISOString().slice(11, 16)], timeZone: 'UTC' };

async function productFrom(schedule, options = {}) {
  const supplier = await shop.supplier();
  await shop.api.patch(`/suppliers/${supplier.id}`, schedule);
  return shop.product({ from: supplier, ...options });
}

async function asked(...items) {
  const order = await shop.order(items);
  await steps.askSupplierForStock(order.part.id);
  return { ...order.part, number: order.number };
}

async function clear(part) {
  await shop.confirm(part);
  await steps.authoriseCard(part.id);
  await steps.askSupplierToShip(part.id);
  return part;
}

async function cancel(part) {
  await shop.cancel(part);
  await steps.releaseAndAnnounceCancellation(part.id);
}

const makeDue = ({ id }) =>
  shop.db`update digest_entries set send_at = now(), due_at = now() where supplier_id = ${id}`;
const redirect = ({ number }) =>
  shop.api.patch(`/orders/${number}`, { shippingAddress: { ...ADDRESS, line1: '9 New Road' } });
const stored = async ({ id }) => (await shop.db`select * from parts where id = ${id}`)[0];

async function digestTo(supplier) {
  await makeDue(supplier);
  while (await sendDueDigests(shop.db, log));
  return (await shop.mailTo(supplier.email)).at(-1);
}

describe('automatic confirmation', () => {
  test('takes a part to the supplier with one mail, which says to ship', async () => {
    const product = await productFrom(TRUSTED, { stock: null });
    const part = await asked(product);
    expect(await shop.stageOf(part)).toBe('authorising');
    await steps.askSupplierForStock(part.id);
    await redirect(part);
    await clear(part);
    expect(await shop.subjectsTo(product.supplier.email)).toEqual([`Please ship order ${part.reference}`]);
    expect(
      (await owner.get(`/office/orders/${part.number}`)).text.match(/Stock confirmed automatically/g),
    ).toHaveLength(1);
  });

  test('confirms no more than the count, of parts that race for it, and asks about the others', async () => {
    const product = await productFrom(TRUSTED);
    const parts = [];
    for (let i = 0; i < 3; i++) parts.push((await shop.order([[product, 2]])).part);
    await shop.api.patch(`/offers/${product.variants[0].offers[0].id}`, { onHand: 3 });
    await Promise.all(parts.map(({ id }) => steps.askSupplierForStock(id)));
    expect((await Promise.all(parts.map(shop.stageOf))).sort()).toEqual([
      'authorising',
      'awaiting_stock',
      'awaiting_stock',
    ]);
    expect(await shop.subjectsTo(product.supplier.email)).toEqual(
      Array(2).fill(expect.stringContaining('Can you supply')),
    );
  });

  test('asks about what the supplier itself left out', async () => {
    const order = await shop.order([[await productFrom(TRUSTED), 3]]);
    await shop.confirm(order.part, { lines: [{ id: order.part.lines[0].id, quantity: 1 }] });
    const [, rest] = await shop.partsOf(order);
    expect((await steps.askSupplierForStock(rest.id)).stage).toBe('awaiting_stock');
  });

  test('waits for a custom step, and for the pause that it asks for', async () => {
    const review = { name: 'review', at: 'before_asking_supplier', run: () => ({ answer: 'hold', reason: 'Look' }) };
    const withStep = createActivities({ ...shop, customSteps: [review] });
    const { part } = await shop.order([await productFrom(TRUSTED)]);
    expect(await withStep.askSupplierForStock(part.id)).toMatchObject({ stage: 'placed', obstacle: 'custom_step' });
    await withStep.runCustomStep(part.id);
    expect(await withStep.askSupplierForStock(part.id)).toMatchObject({ stage: 'placed', obstacle: 'paused' });
    await shop.api.post(`/parts/${part.id}/resumption`);
    expect((await withStep.askSupplierForStock(part.id)).stage).toBe('authorising');
  });

  test('applies to a re-routed part and to its replacement', async () => {
    const [first, { supplier }] = [await shop.supplier(), await productFrom(TRUSTED)];
    const offers = [first, supplier].map(({ id }, i) => ({ supplierId: id, cost: 500 + i, stock: 5 }));
    const order = await shop.order([await shop.product({ offers })]);
    await shop.refuse(order.part);
    const [, rerouted] = await shop.partsOf(order);
    expect((await steps.askSupplierForStock(rerouted.id)).stage).toBe('authorising');
    await shop.ship(await clear(rerouted));
    await steps.capturePayment(rerouted.id);
    const lines = [{ id: rerouted.lines[0].id, quantity: 1 }];
    const replacement = await shop.api.post(`/parts/${rerouted.id}/replacements`, { lines, reason: 'Lost' });
    expect((await steps.askSupplierForStock(replacement.id)).stage).toBe('authorising');
  });
});

describe('a digest', () => {
  test('takes the place of the mails, and lists each part as it stands by then', async () => {
    const product = await productFrom(DIGEST, { name: 'Cup <b>' });
    const { email } = product.supplier;
    const [toConfirm, toShip, gone, shipped] = [
      await asked(product),
      await asked(product),
      await asked(product),
      await asked(product),
    ];
    await clear(toShip);
    await cancel(gone);
    await shop.ship(await clear(shipped));
    expect(await sendDueDigests(shop.db, log)).toBe(false);
    expect(await shop.mailTo(email)).toEqual([]);
    expect((await stored(toConfirm)).deadlineAt).toEqual(new Date(DIGEST_AT.getTime() + 72 * HOUR));

    const { subject, text, html } = await digestTo(product.supplier);
    expect(subject).toBe('Your orders: 1 to ship, 1 to confirm');
    expect(text.match(/Order \d+-\d/g)).toEqual([toShip, toConfirm].map(({ reference }) => `Order ${reference}`));
    expect(html).toContain('Cup &lt;b&gt;');
    expect(html).not.toContain(ADDRESS.name);
    const link = /\/extranet\/links\/[\w/-]+/.exec(html)[0];
    expect((await visitor(shop).get(link)).text).toContain('Listed in your digest');
  });

  test('is stored once through a failure, rival workers and a repeated step', async () => {
    const product = await productFrom(DIGEST);
    const part = await clear(await asked(product));
    await shop.db`alter table digest_entries add constraint crash check (status = 'waiting') not valid`;
    expect(await digestTo(product.supplier)).toBeUndefined();
    await shop.db`alter table digest_entries drop constraint crash`;
    await Promise.all([digestTo(product.supplier), digestTo(product.supplier)]);
    await shop.api.patch(`/suppliers/${product.supplier.id}`, { digestTimes: null });
    await steps.askSupplierToShip(part.id);
    await digestTo(product.supplier);
    expect(await shop.subjectsTo(product.supplier.email)).toEqual(['Your orders: 1 to ship']);
  });

  test('does not hold up a change to a cleared part, and takes the other cancellations', async () => {
    const product = await productFrom(DIGEST);
    const [cleared, unconfirmed] = [await clear(await asked(product)), await asked(product)];
    await digestTo(product.supplier);
    await redirect(cleared);
    await shop.api.post(`/parts/${cleared.id}/cancellation-request`);
    await cancel(cleared);
    await cancel(unconfirmed);
    expect((await shop.subjectsTo(product.supplier.email)).slice(1)).toEqual([
      `Order ${cleared.reference} has changed: new delivery address`,
      `Can you still stop order ${cleared.reference}?`,
      `Order ${cleared.reference} is cancelled: do not ship`,
    ]);
    const { text } = await digestTo(product.supplier);
    expect(text).toContain('Cancelled: do not ship');
    expect(text.match(/Order \d+-\d/g)).toEqual([`Order ${unconfirmed.reference}`]);
  });

  test('that waited for the mail server leaves without what has been cancelled since', async () => {
    const product = await productFrom(DIGEST);
    const [kept, gone] = [await clear(await asked(product)), await clear(await asked(product))];
    await digestTo(product.supplier);
    const [mail] = await shop.db`select * from mail where recipient = ${product.supplier.email}`;
    await cancel(gone);
    const { textBody } = await withCurrentDigest(shop.db, await readShop(shop.db), mail);
    expect(textBody.match(/Order \d+-\d/g)).toEqual([`Order ${kept.reference}`]);
  });

  test('carries a reminder, unless the deadline comes first', async () => {
    const product = await productFrom(DIGEST);
    const [patient, urgent] = [await asked(product), await asked(product)];
    await digestTo(product.supplier);
    await shop.db`update parts set due_at = now() - interval '1 second' where id in (${patient.id}, ${urgent.id})`;
    await shop.db`update parts set deadline_at = now() + interval '1 hour' where id = ${urgent.id}`;
    for (const { id } of [patient, urgent]) await steps.doWhatIsDue(id);
    expect((await digestTo(product.supplier)).text).toMatch(/reminder\s+of\s+an\s+earlier/);
    expect((await shop.subjectsTo(product.supplier.email)).slice(1)).toEqual([
      `Reminder: can you supply order ${urgent.reference}?`,
      'Your orders: 1 to confirm',
    ]);
  });

  test('that an outage delays costs the supplier none of its time, whichever wakes first', async () => {
    const product = await productFrom(DIGEST);
    const parts = [await asked(product), await asked(product)];
    const [then, deadline] = [new Date(Date.now() - 4 * DAY), new Date(Date.now() - DAY)];
    await shop.db`
      update parts set digest_at = ${then}, due_at = ${deadline}, deadline_at = ${deadline} where supplier_id = ${product.supplier.id}`;
    const restart = Date.now();
    await steps.doWhatIsDue(parts[0].id);
    await digestTo(product.supplier);
    for (const part of parts) {
      expect((await steps.doWhatIsDue(part.id)).stage).toBe('awaiting_stock');
      expect((await stored(part)).deadlineAt.getTime()).toBeGreaterThanOrEqual(restart + 72 * HOUR);
    }
  });
});

describe('the schedule', () => {
  const WEEK = { 'workingDays.monday': 'true', 'workingDays.friday': 'true', timeZone: 'Asia/Tokyo' };
  const save = async (person, path, fields) => {
    const seen = /name="seen" value="([^"]*)"/.exec((await person.get(path)).html)[1];
    return person.post(path, { seen, ...fields });
  };

  test('is set by the supplier or the owner, and only the owner gives trust', async () => {
    const supplier = await shop.supplier();
    const user = await signedInSupplier(shop, supplier);
    const bad = await save(user, '/extranet/schedule', { digestTimes: '9am', timeZone: 'Asia/Tokyo' });
    expect(bad.status).toBe(422);
    expect(bad.text).toMatch(/Choose at least one working day.*24-hour clock/);
    await save(user, '/extranet/schedule', { ...WEEK, digestTimes: '14.30, 9:00', confirmsAutomatically: 'true' });
    expect(await shop.api.get(`/suppliers/${supplier.id}`)).toMatchObject({
      ...{ workingDays: ['monday', 'friday'], digestTimes: ['09:00', '14:30'] },
      ...{ timeZone: 'Asia/Tokyo', confirmsAutomatically: false },
    });
    await save(owner, `/office/suppliers/${supplier.id}/schedule`, { ...WEEK, confirmsAutomatically: 'true' });
    expect(await shop.api.get(`/suppliers/${supplier.id}`)).toMatchObject({ digestTimes: null, ...TRUSTED });
  });

  test("takes the shop's time zone, and shows in the storefront", async () => {
    const product = await productFrom({});
    const buyer = newCustomer(shop);
    const page = async () => (await visitor(shop).get(`/products/${product.slug}`)).text;
    await shop.api.patch(`/offers/${product.variants[0].offers[0].id}`, { leadDays: 2 });
    expect(await page()).toContain('ships in 2 days');
    const schedule = { workingDays: ['wednesday'], digestTimes: ['12:00'] };
    expect((await shop.api.patch(`/suppliers/${product.supplier.id}`, schedule)).timeZone).toBe('Europe/London');
    expect(await page()).toContain('ships in 4 working days');
    await buyer.add(product);
    const date = /Expected to ship by <strong>(.*?)</.exec((await buyer.giveDetails()).html)[1];
    expect(new Date(`${date} UTC`).getUTCDay()).toBe(3);
    expect(Date.parse(date) - Date.now()).toBeGreaterThan(19 * DAY);
  });
});

test('with a worker, an order is cleared unasked, and what waits is sent when the digest is turned off', async () => {
  const product = await productFrom({ ...TRUSTED, ...DIGEST });
  const { part } = await shop.order([product]);
  await shop.startWorker();
  await expect.poll(async () => (await shop.db`select from digest_entries where part_id = ${part.id}`).length).toBe(1);
  await shop.api.patch(`/suppliers/${product.supplier.id}`, { digestTimes: null });
  await expect.poll(() => shop.subjectsTo(product.supplier.email)).toEqual(['Your orders: 1 to ship']);
});
