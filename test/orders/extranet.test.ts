import { expect, test } from 'vitest';
import { linkMailedTo, nextPageOf, signedInSupplier, visitor } from '../foundation/access/fixtures.ts';
import { ADDRESS, CARDS, PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();

async function supplierWithOrder(options = {}) {
  const product = await shop.product({ price: 4321, cost: 2500 });
  const order = await shop.order([product], options);
  const client = await signedInSupplier(shop, product.supplier);
  return { ...client, product, order, part: order.part, path: `/extranet/parts/${order.part.id}` };
}

const partsIn = ({ html }) => [...html.matchAll(/href="\/extranet\/parts\/(\d+)"/g)].map(([, id]) => Number(id));

test('a supplier confirms, is cleared, prints the slip and ships', async () => {
  const { get, post, part, path } = await supplierWithOrder();
  expect((await get(`${path}/packing-slip`)).status).toBe(409);
  await post(`${path}/confirmation`);
  await shop.reaches(part, 'awaiting_shipment');
  expect(partsIn(await get('/extranet/queues/to-ship'))).toEqual([part.id]);
  const slip = await get(`${path}/packing-slip`);
  expect(slip.text).toContain(ADDRESS.line1);
  expect(slip.text).not.toContain('£');
  const incomplete = await post(`${path}/shipment`, { carrier: 'Parcel Post' });
  expect([incomplete.status, incomplete.html]).toEqual([422, expect.stringContaining('value="Parcel Post"')]);
  expect((await post(`${path}/shipment`, PARCEL)).text).toContain(PARCEL.trackingNumber);
  expect(await shop.finished(part)).toBe('completed');
  expect((await get('/extranet')).text).toContain('0 To confirm 0 To ship 0 Do not ship yet 1 Done');
});

test('the company and the telephone number reach the supplier, with the address as its country writes it', async () => {
  const place = { city: 'Albany', region: 'New York', postcode: '12207', country: 'US' };
  const shippingAddress = { ...ADDRESS, ...place, company: 'Hudson Looms', phone: '518 555 0142' };
  const { get, part, path, product } = await supplierWithOrder({ shippingAddress });
  await shop.clear(part);
  const lines = /Test Buyer\s+Hudson Looms\s+1 Mill Lane\s+Albany, NY 12207\s+United States\s+Telephone 518 555 0142/;
  for (const page of [path, `${path}/packing-slip`]) expect((await get(page)).text).toMatch(lines);
  await expect.poll(async () => (await shop.mailTo(product.supplier.email)).at(-1).text).toMatch(lines);
  const seen = await (await shop.apiFor(product.supplier)).get(`/parts/${part.id}`);
  expect(seen.shippingAddress).toEqual({ ...shippingAddress, regionCode: 'NY' });
});

test('a second click on "confirm" ships nothing', async () => {
  const { post, part, path } = await supplierWithOrder();
  await post(`${path}/confirmation`);
  await shop.reaches(part, 'awaiting_shipment');
  expect((await post(`${path}/confirmation`)).text.match(/Stock confirmed/g)).toHaveLength(1);
  expect((await post(`${path}/shipment`, { carrier: '', trackingNumber: '' })).status).toBe(422);
  expect(await shop.stageOf(part)).toBe('awaiting_shipment');
});

test('a part whose card was declined is seen, and cannot be shipped', async () => {
  const { get, post, part, path } = await supplierWithOrder({ card: CARDS.declinesCharges });
  await post(`${path}/confirmation`);
  await shop.reaches(part, 'payment_needed');
  expect(partsIn(await get('/extranet/queues/waiting'))).toEqual([part.id]);
  expect((await get(path)).text).toContain('Do not ship yet');
  expect((await get(path)).html).not.toMatch(/declined|payment_needed|\/shipment/);
  expect((await post(`${path}/shipment`, PARCEL)).status).toBe(409);
});

test('a refusal needs a reason, and a confirmation after it is told why it fails', async () => {
  const { post, part, path } = await supplierWithOrder();
  expect((await post(`${path}/refusal`, { reason: ' ' })).text).toContain('Enter the reason');
  expect((await post(`${path}/refusal`, { reason: '<b>None</b> left' })).html).toContain('&lt;b&gt;None');
  expect((await post(`${path}/confirmation`)).text).toContain('has been cancelled');
  expect(await shop.finished(part)).toBe('cancelled');
});

test("A sees one part in lists and counts, and B's are not found", async () => {
  const [a, b] = [await shop.product({ price: 3000 }), await shop.product({ price: 7000 })];
  const parts = [...(await shop.order([a, b])).parts, (await shop.order([b])).part];
  const { get, post } = await signedInSupplier(shop, a.supplier);
  const queue = await get('/extranet');
  expect(partsIn(queue)).toEqual([parts.find((part) => part.supplierId === a.supplier.id).id]);
  expect(queue.text).toContain('1 To confirm 0 To ship');
  for (const { id } of parts.filter((part) => part.supplierId === b.supplier.id)) {
    const path = `/extranet/parts/${id}`;
    const answers = await Promise.all([
      ...['', '/refusal', '/packing-slip'].map((page) => get(path + page)),
      ...['confirmation', 'refusal', 'shipment'].map((act) => post(`${path}/${act}`, { ...PARCEL, reason: 'No' })),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 404, 404, 404]);
  }
});

test("no page holds the customer's e-mail, billing address or prices", async () => {
  const billingAddress = { ...ADDRESS, name: 'Accounts Payable', line1: '9 Ledger Row' };
  const { get, order, part, path } = await supplierWithOrder({ billingAddress, shipping: { perPart: 777 } });
  const pages = [await get('/extranet'), await get(path), await get(`${path}/refusal`)];
  await shop.confirm(part);
  await shop.reaches(part, 'awaiting_shipment');
  await shop.ship(part);
  await shop.finished(part);
  pages.push(await get('/extranet/queues/done'), await get(path), await get(`${path}/packing-slip`));
  const all = pages.map(({ html }) => html).join();
  expect(pages.every(({ status }) => status === 200)).toBe(true);
  expect(new Set(all.match(/£[\d.]+/g))).toEqual(new Set(['£25.00']));
  for (const secret of [order.email, 'Accounts Payable', 'Ledger Row']) expect(all).not.toContain(secret);
});

test('the link in a mail opens its own part with no sign-in, and no other', async () => {
  const product = await shop.product();
  const { part } = await shop.order([product]);
  const link = await linkMailedTo(shop, product.supplier.email, '/extranet/links/');
  const other = link.replace(/\d+$/, (await shop.order([product])).part.id);
  const { get, post } = visitor(shop);
  expect((await get(link)).html).toContain(`action="${link}/confirmation"`);
  expect(await shop.stageOf(part)).toBe('awaiting_stock');
  expect([(await get(other)).status, (await post(`${other}/confirmation`)).status]).toEqual([404, 404]);
  expect((await post(`${link}/confirmation`)).path).toBe(link);
  await shop.reaches(part, 'awaiting_shipment');
  await post(`${link}/shipment`, PARCEL);
  expect(await shop.finished(part)).toBe('completed');
});

test('a queue is paged, oldest first', async () => {
  await shop.stopWorker();
  const { get, product, part } = await supplierWithOrder();
  const ids = [part.id];
  while (ids.length < 27) ids.push((await shop.order([product])).part.id);
  const first = await get('/extranet');
  const second = await get(nextPageOf(first));
  expect([partsIn(first), partsIn(second), nextPageOf(second)]).toEqual([ids.slice(0, 25), ids.slice(25), undefined]);
  expect(second.text).toContain('27 To confirm');
});

test('an archived supplier is asked to answer by e-mail, with no dead link', async () => {
  await shop.startWorker();
  const product = await shop.product();
  const { id, email } = product.supplier;
  const { part } = await shop.order([product]);
  await shop.api.patch(`/suppliers/${id}`, { isArchived: true });
  await shop.clear(part);
  const shipMail = async () => (await shop.mailTo(email)).find(({ subject }) => subject.startsWith('Please ship'));
  await expect.poll(shipMail).toBeDefined();

  const { html } = await shipMail();
  expect(html).toMatch(/href="mailto:[^"]+@[^>]+>Answer by e-mail</);
  expect(html).not.toContain('/extranet/');
});
