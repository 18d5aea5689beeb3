import { expect, onTestFinished, test } from 'vitest';
import { STAND_INS } from '../stand-ins.ts';
import { startAdminPage } from './admin-page.ts';

test.each(Object.keys(STAND_INS))(
  'an order is placed, refunded and cancelled by hand in the %s stand-in',
  async (kind) => {
    const store = await STAND_INS[kind]({ currency: 'GBP' });
    const page = await startAdminPage(store, 'GBP');
    onTestFinished(() => Promise.all([page.close(), store.close()]).then(() => {}));
    const post = (path, form) =>
      fetch(page.url + path, { method: 'POST', body: new URLSearchParams(form) }).then((answer) => answer.text());

    expect(await post('/order', { sku0: 'A<1', quantity0: 'two', price0: '5' })).toContain('Give at least one SKU');
    expect(await post('/order', { sku0: 'A<1', quantity0: '2', price0: '£5.00' })).toContain('Ordered: 2 × A&lt;1');
    const [{ id, name }] = store.orders();
    expect(await post('/refund', { id, sku: 'A<1' })).toContain('Refunded by the merchant: £5.00');
    expect(await post('/cancel', { id })).toContain(`${name}: £13.95, cancelled`);
  },
);
