import { expect, test } from 'vitest';
import { readShop } from '../../shop/foundation/settings/settings.ts';
import { readOrderByNumber } from '../../shop/orders/orders/orders.ts';
import { supplierPath } from '../../shop/orders/parts/links.ts';
import { newCustomer } from '../support/customer.ts';
import { CARDS, PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();
await shop.shippingMethod();

async function buy(options) {
  const customer = newCustomer(shop);
  const orderPage = await customer.buy([await shop.product()], options);
  const [part] = (await readOrderByNumber(shop.db, orderPage.number)).parts;
  const link = supplierPath(await readShop(shop.db), part);
  return {
    customer,
    orderPage,
    part,
    click: (what, fields = {}) => newCustomer(shop).visit(`${link}/${what}`, fields),
  };
}

test('a customer whose card is declined gives another from the order page, and the order goes on', async () => {
  const { customer, orderPage, part, click } = await buy({ card: CARDS.declinesCharges });
  await click('confirmation');
  await shop.reaches(part, 'payment_needed');
  expect((await customer.visit(orderPage.path)).text).toContain('Give another card');

  await customer.pay(await customer.visit(`${orderPage.path}/card`, {}));

  await shop.reaches(part, 'awaiting_shipment');
  expect(await shop.paymentsFor(part)).toMatchObject([
    { status: 'requires_payment_method' },
    { status: 'requires_capture' },
  ]);
});

test("checkout and a supplier's clicks succeed while Temporal is stopped, and the order finishes once it is back", async () => {
  await shop.temporal.stop();
  const { orderPage, part, click } = await buy();
  expect(orderPage.text).toContain('Your order has been placed');
  expect((await click('confirmation')).text).toContain('You have confirmed the stock');
  await shop.temporal.start();
  await expect.poll(() => shop.stageOf(part), { timeout: 90_000 }).toBe('awaiting_shipment');

  await shop.temporal.stop();
  expect((await click('shipment', PARCEL)).text).toContain('The shipment is recorded');
  expect(await shop.paymentsFor(part)).toMatchObject([{ status: 'requires_capture' }]);
  await shop.temporal.start();

  expect(await shop.finished(part)).toBe('completed');
  expect(await shop.paymentsFor(part)).toMatchObject([{ status: 'succeeded', captured: 4000 }]);
}, 240_000);
