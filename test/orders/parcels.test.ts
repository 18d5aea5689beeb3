import { expect, test } from 'vitest';
import { trackingUrlFor } from '../../shop/orders/parts/carriers.ts';
import { linkMailedTo, signedInStaff, signedInSupplier, visitor } from '../foundation/access/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();
const owner = await signedInStaff(shop);

const UPS = 'https://www.ups.com/track?tracknum=';
const FEDEX = 'https://www.fedex.com/fedextrack/?tracknumbers=';

async function clearedOrder(product, options = {}) {
  const order = await shop.order(product && [product], options);
  await shop.clear(order.part);
  return order;
}

const correct = (part, body, api = shop.api) => api.send('PATCH', `/parts/${part.id}`, body);
const found = async (q) => (await shop.api.all(`/orders?q=${encodeURIComponent(q)}`)).map(({ number }) => number);
const numbersOf = async ({ id }) => (await shop.api.get(`/parts/${id}`)).parcels.map((one) => one.trackingNumber);
const corrections = async (email) => (await shop.mailTo(email)).filter(({ subject }) => /^New tracking/.test(subject));

test.each([
  ['UPS', '1Z5R 8939 0357 5671 27', `${UPS}1Z5R89390357567127`],
  ['ups_ground', '1Z1', `${UPS}1Z1`],
  ['U.S.P.S.', '9400', 'https://tools.usps.com/go/TrackConfirmAction?tLabels=9400'],
  [
    'RoyalMail Tracked 48',
    'RB123456785GB',
    'https://www.royalmail.com/track-your-item#/tracking-results/RB123456785GB',
  ],
  ['DHL', '3318810025', 'https://www.dhl.com/en/express/tracking.html?AWB=3318810025'],
  ['DHL', '00340434161094042557', null],
  ['Upstate Couriers', '1Z5R89390357567127', null],
  ['UPS', 'Untracked', null],
  ['Evri', '../1?a="b', null],
])('the link for %s %s', (carrier, number, url) => {
  expect(trackingUrlFor(carrier, number)).toBe(url);
});

test('every parcel of a shipment is linked for everybody, and finds the order', async () => {
  const product = await shop.product();
  const { part, email, number } = await clearedOrder(product);
  expect(part).toMatchObject({ parcels: [], trackingUrl: null });
  const parcels = [{ trackingNumber: '1Z100' }, { carrier: 'FedEx', trackingNumber: '986578788855' }];
  const ship = (body) => shop.api.send('POST', `/parts/${part.id}/shipment`, body);
  expect((await ship({ carrier: 'UPS', parcels })).body).toMatchObject({
    carrier: 'UPS',
    trackingNumber: '1Z100',
    trackingUrl: `${UPS}1Z100`,
    parcels: [{ carrier: 'UPS' }, { carrier: 'FedEx', trackingUrl: `${FEDEX}986578788855` }],
  });
  expect((await ship({ carrier: 'UPS', parcels })).status).toBe(200);
  expect((await ship({ carrier: 'UPS', trackingNumber: '1Z100' })).status).toBe(409);
  await shop.finished(part);

  const mail = (await shop.mailTo(email)).find(({ subject }) => subject.endsWith('has shipped'));
  const pages = [
    await owner.get(`/office/orders/${number}`),
    await (await signedInSupplier(shop, product.supplier)).get(`/extranet/parts/${part.id}`),
    await visitor(shop).get(/\/orders\/\d+\/[\w-]+/.exec(mail.html)[0]),
  ];
  for (const { html } of [mail, ...pages]) {
    expect(html).toContain(`href="${UPS}1Z100"`);
    expect(html).toContain(`href="${FEDEX}986578788855"`);
  }
  for (const { text } of pages) expect(text).toContain('Shipped by UPS and FedEx in 2 parcels');
  for (const { html } of pages) expect(html).toContain(`tracking numbers <a href="${UPS}1Z100"`);
  for (const q of ['1z100', '986578788855', '9865 7878-8855']) expect(await found(q)).toEqual([number]);
  expect(await found('98657878')).toEqual([]);
  expect((await owner.get('/office/orders?q=986578788855')).html).toContain(`/office/orders/${number}"`);
});

test('a wrong list of parcels is refused by its field, and ships nothing', async () => {
  const { part } = await clearedOrder();
  const many = Array.from({ length: 51 }, (_, i) => ({ trackingNumber: `N${i}` }));
  for (const [body, problem] of [
    [{}, 'carrier: Enter the carrier; trackingNumber: Enter the tracking number'],
    [{ parcels: [] }, 'at least one parcel'],
    [{ parcels: [{ trackingNumber: 'A1' }] }, 'Enter the carrier'],
    [{ carrier: 'UPS', parcels: many }, 'at most 50 parcels'],
    [{ carrier: 'UPS', parcels: [{ trackingNumber: 'A1' }, { trackingNumber: 'a 1' }] }, 'a 1 is given twice'],
    [{ carrier: 'UPS', trackingNumber: 'A1', parcels: [{ trackingNumber: 'A2' }] }, 'List every parcel'],
  ]) {
    const answer = await shop.api.send('POST', `/parts/${part.id}/shipment`, body);
    expect(answer).toMatchObject({ status: 422, body: { detail: expect.stringContaining(problem) } });
  }
  expect((await correct(part, { carrier: 'UPS', trackingNumber: 'A1' })).status).toBe(409);
  expect(await shop.stageOf(part)).toBe('awaiting_shipment');
});

test('a wrong tracking number is corrected, and the customer told once', async () => {
  const product = await shop.product();
  const { part, email, number } = await clearedOrder(product);
  await shop.ship(part, { trackingNumber: 'W200', parcels: [{ trackingNumber: 'W200' }, { trackingNumber: 'W201' }] });
  const right = { carrier: 'UPS', trackingNumber: '1Z200' };
  expect((await correct(part, right, await shop.apiFor(await shop.supplier()))).status).toBe(404);

  const supplier = await shop.apiFor(product.supplier);
  for (const { body } of await Promise.all([correct(part, right, supplier), correct(part, right)]))
    expect(body.trackingUrl).toBe(`${UPS}1Z200`);
  expect(await numbersOf(part)).toEqual(['1Z200', 'W201']);
  expect(await corrections(email)).toMatchObject([{ html: expect.stringContaining(`${UPS}1Z200`) }]);
  expect((await owner.get(`/office/orders/${number}`)).text.match(/Tracking corrected to/g)).toHaveLength(1);
  expect([await found('W200'), await found('1Z200')]).toEqual([[], [number]]);

  await correct(part, { parcels: [{ trackingNumber: '1Z201' }] });
  expect(await shop.api.get(`/parts/${part.id}`)).toMatchObject({ parcels: [{ trackingUrl: `${UPS}1Z201` }] });
  expect(await corrections(email)).toHaveLength(2);
  expect(await shop.finished(part)).toBe('completed');
});

test("one number on two customers' parcels is warned of, to those who may see both", async () => {
  const [product, other] = [await shop.product(), await shop.product()];
  const first = await clearedOrder(product);
  const [sameCustomer, second, elsewhere] = await Promise.all([
    clearedOrder(product, { email: first.email }),
    clearedOrder(product),
    clearedOrder(other),
  ]);
  const ship = async ({ part }, { supplier }, trackingNumber) =>
    (await shop.apiFor(supplier)).post(`/parts/${part.id}/shipment`, { carrier: 'UPS', trackingNumber });
  await ship(first, product, '1Z300');
  expect((await ship(sameCustomer, product, '1Z300')).warnings).toBeUndefined();
  expect((await ship(second, product, '1z 300')).warnings).toEqual([expect.stringContaining("another customer's")]);
  expect((await ship(elsewhere, other, '1Z300')).warnings).toBeUndefined();
  expect((await owner.get(`/office/orders/${elsewhere.number}`)).text).toMatch(/1Z300 is also .* parcel, in \d+-1/);

  const byLink = await visitor(shop).get(await linkMailedTo(shop, product.supplier.email, '/extranet/links/'));
  expect(byLink.text).toMatch(/is also the number of another customer.{1,5}s parcel\. Check/);

  for (const { part } of [second, elsewhere])
    expect((await correct(part, { trackingNumber: 'Untracked' })).body.warnings).toBeUndefined();
  expect((await owner.get(`/office/orders/${first.number}`)).text).not.toContain('is also');
});

test('the form takes several parcels, remembers the carrier, and corrects them', async () => {
  const product = await shop.product();
  const [{ part, email }, next] = await Promise.all([clearedOrder(product), clearedOrder(product)]);
  const { get, post } = await signedInSupplier(shop, product.supplier);
  const path = `/extranet/parts/${part.id}`;
  const carrierOn = ({ html }) => /name="carrier"[^>]* value="([^"]*)"/.exec(html)[1];
  expect(carrierOn(await get(path))).toBe('');
  expect((await get(`${path}/tracking`)).status).toBe(409);
  const form = { carrier: 'Dales Vans', trackingNumber: 'D1' };
  const twice = await post(`${path}/shipment`, { ...form, moreNumbers: 'D2\r\nD1' });
  expect([twice.status, twice.html]).toEqual([422, expect.stringContaining('id="moreNumbers-problem"')]);
  await post(`${path}/shipment`, { ...form, moreNumbers: 'D2\r\n\r\n D3, D4' });
  expect(await numbersOf(part)).toEqual(['D1', 'D2', 'D3', 'D4']);

  for (const page of [get(`/extranet/parts/${next.part.id}`), owner.get(`/office/parts/${next.part.id}/shipment`)]) {
    expect(carrierOn(await page)).toBe('Dales Vans');
    expect((await page).html).toMatch(/<datalist id="carriers"><option value="Dales Vans">.*"Royal Mail"/);
  }

  const rows = (...parcels) =>
    Object.fromEntries(
      parcels.flatMap(([carrier, number], i) => [
        [`parcels.${i}.carrier`, carrier],
        [`parcels.${i}.trackingNumber`, number],
      ]),
    );
  expect((await get(`${path}/tracking`)).html).toContain('value="D4"');
  expect((await post(`${path}/tracking`, rows(['UPS', ' ']))).text).toContain('Enter at least one tracking number');
  expect((await post(`${path}/tracking`, rows(['UPS', ''], ['', 'D2']))).html).toContain('parcels.1.carrier-problem');
  await post(`${path}/tracking`, rows(['UPS', ''], ['Dales Vans', 'D2'], ['UPS', '1Z400']));
  expect(await numbersOf(part)).toEqual(['D2', '1Z400']);
  const saved = await owner.post(`/office/parts/${part.id}/tracking`, rows(['UPS', '1Z401']));
  expect(saved.text).toContain('Tracking corrected to UPS, tracking number 1Z401');
  expect(await corrections(email)).toHaveLength(2);
});
