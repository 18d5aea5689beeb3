import { expect, test } from 'vitest';
import { timeZoneOptions } from '../../../shop/foundation/settings/choices.ts';
import { openShop } from '../../support/shop.ts';

const shop = await openShop({ worker: false });
const moveTo = (timeZone: string) => shop.api.patch('/settings', { timeZone });

test.each([
  ['Europe/London', 'Pacific/Auckland'],
  ['Asia/Tokyo', 'America/Los_Angeles'],
  // There, summer time skips the midnights at both ends of this promotion.
  ['America/Santiago', 'Europe/London'],
  ['Europe/London', 'America/Santiago'],
])('a promotion and a coupon keep their days from %s to %s', async (from, to) => {
  const { variantId } = await shop.product();
  const days = { promoFirstDay: '2030-09-08', promoLastDay: '2031-09-06' };
  const couponDays = { startsOn: '2030-09-08', endsOn: '2031-09-06' };
  await moveTo(from);
  await shop.api.patch(`/variants/${variantId}`, { promoPrice: 100, ...days });
  const coupon = await shop.api.post('/coupons', { code: `C${variantId}`, amountOff: 1, ...couponDays });

  await moveTo(to);

  expect(await shop.api.get(`/variants/${variantId}`)).toMatchObject(days);
  expect(await shop.api.get(`/coupons/${coupon.id}`)).toMatchObject(couponDays);
  const [{ starts }] = await shop.db`
    select promo_from = '2030-09-08'::timestamp at time zone ${to} as starts from variants where id = ${variantId}`;
  expect(starts).toBe(true);
});

test.each(['AET', 'BST', 'PST', 'CET', 'Mars/Olympus'])('%s is refused', async (timeZone) => {
  const { status, body } = await shop.api.send('PATCH', '/settings', { timeZone });
  expect([status, body.errors[0].field]).toEqual([422, 'timeZone']);
});

test('the database knows every zone that the form offers', async () => {
  const offered = timeZoneOptions('UTC').map(({ value }) => value);
  expect(await shop.db`select unnest(${offered}::text[]) except select name from pg_timezone_names`).toEqual([]);
});

test('a shop can leave a zone that the database does not know', async () => {
  await shop.db`update shop set settings = settings || '{"timeZone": "AET"}'`;
  expect((await moveTo('Australia/Sydney')).timeZone).toBe('Australia/Sydney');
});
