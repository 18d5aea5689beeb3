import { buffer, text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { writePartsSheet } from '../../../shop/exchange/shipment-files/parts-sheet.ts';
import { WAYBILL } from '../../../shop/foundation/access/actor.ts';
import { DEFAULTS } from '../../../shop/foundation/settings/settings.ts';
import { ADDRESS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';

const shop = await openShop();
const HEADINGS = 'Reference,Carrier,Tracking number';

/** A new supplier with some orders, each for two of one product and one of another. */
async function supplierWith(count: number, { cleared = true, ...options } = {}) {
  const first = await shop.product();
  const second = await shop.product({ from: first.supplier });
  const orders = [];
  for (let i = 0; i < count; i++) orders.push(await shop.order([[first, 2], second], options));
  const parts = orders.map(({ part }) => part);
  if (cleared) await Promise.all(parts.map(shop.clear));
  return { supplier: first.supplier, products: [first, second], orders, parts };
}

const redirectOrder = (order) =>
  shop.api.patch(`/orders/${order.number}`, { shippingAddress: { ...ADDRESS, line1: '2 Other Street' } });

const numbersOf = async (part) => (await shop.api.get(`/parts/${part.id}`)).parcels.map((one) => one.trackingNumber);

describe.concurrent('POST /shipment-files', () => {
  async function send({ token }, body, headers = {}) {
    const response = await fetch(`${shop.url}/api/v1/shipment-files`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'text/csv', ...headers },
      body,
    });
    return { status: response.status, ...(await response.json()) };
  }

  test('ships what it can, names the rest, and does nothing the second time', async () => {
    const [{ supplier, parts }, other] = await Promise.all([supplierWith(3, { cleared: false }), shop.order()]);
    const [good, unconfirmed, cancelled] = parts;
    await Promise.all([shop.clear(good), shop.cancel(cancelled)]);
    const api = await shop.apiFor(supplier);
    const file = [HEADINGS, ...[...parts, other.part].map(({ reference, id }) => `${reference},FDEG,00A${id}`)].join(
      '\n',
    );
    const errors = [
      { row: 3, message: `Part ${unconfirmed.reference} has not been confirmed yet.` },
      { row: 4, message: `Part ${cancelled.reference} has been cancelled.` },
      { row: 5, message: `You have no order with the reference ${other.part.reference}.` },
    ];

    const twins = await Promise.all([send(api, file), send(api, file)]);
    expect(twins.map(({ shipped }) => shipped).sort()).toEqual([0, 1]);
    expect(await shop.finished(good)).toBe('completed');
    expect(await send(api, file)).toEqual({ status: 200, shipped: 0, alreadyShipped: 1, errors, warnings: [] });
    expect(await api.get(`/parts/${good.id}`)).toMatchObject({ carrier: 'FedEx', trackingNumber: `00A${good.id}` });
    expect(await shop.paymentsFor(good)).toMatchObject([{ status: 'succeeded' }]);
    expect((await send(api, `${HEADINGS}\n${good.reference},UPS,1Z7`)).errors[0].message).toMatch(/other tracking/);
  });

  test('takes the sheet back as it is, except for a part that has changed or is short', async () => {
    const { supplier, orders, parts } = await supplierWith(4);
    const api = await shop.apiFor(supplier);
    const sheet = (kind) =>
      writePartsSheet(
        shop.db,
        DEFAULTS,
        WAYBILL,
        parts.map(({ id }) => id),
        kind,
      );
    expect(await send(api, await buffer(sheet('xlsx')))).toMatchObject({ shipped: 0, errors: [] });
    const lines = (await text(sheet('csv'))).split('\r\n');
    await redirectOrder(orders[1]);
    for (const i of [1, 2, 3, 5]) lines[i] = lines[i].replace(',,,', `,UPS,1ZB${i},`);
    lines[5] = lines[5].replace(',2,25.00', ',1,25.00');

    expect(await send(api, lines.join('\n'))).toMatchObject({
      shipped: 1,
      errors: [
        { row: 4, message: expect.stringContaining('has changed since') },
        { row: 6, message: expect.stringContaining('is for 3 items, and the file lists 2') },
      ],
    });
    expect(await Promise.all(parts.map(numbersOf))).toEqual([['1ZB1', '1ZB2'], [], [], []]);
    const fresh = (await text(sheet('csv'))).replaceAll(`${parts[1].reference},,,`, 'Jan-42,UPS,1ZB3,');
    expect(await send(api, fresh)).toMatchObject({ shipped: 1, alreadyShipped: 1, errors: [], warnings: [] });
  });

  test('warns of a shared number and of a change, and honours Idempotency-Key', async () => {
    const { supplier, orders, parts } = await supplierWith(2);
    await redirectOrder(orders[0]);
    const api = await shop.apiFor(supplier);
    const file = [HEADINGS, ...parts.map(({ reference }) => `${reference},UPS,1ZC1`)].join('\n');
    const key = { 'idempotency-key': 'monday' };
    const first = await send(api, file, key);
    expect(first).toMatchObject({
      shipped: 2,
      warnings: [
        { row: 2, message: expect.stringContaining('changed after') },
        { row: 3, message: expect.stringContaining("another customer's parcel") },
      ],
    });
    expect(await send(api, file, key)).toEqual(first);
    expect((await send(api, `${file}2`, key)).status).toBe(422);
  });

  test('refuses what is no tracking file, with the cause', async () => {
    const api = await shop.apiFor(await shop.supplier());
    expect(await send(api, '')).toMatchObject({ status: 422, detail: expect.stringMatching(/empty|as the body/) });
    expect(await send(api, '%PDF-1.7')).toMatchObject({ status: 422, detail: expect.stringContaining('neither') });
    expect((await send(api, '{}', { 'content-type': 'application/json' })).status).toBe(415);
  });
});
