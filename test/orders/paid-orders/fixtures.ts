import { ADDRESS } from '../../support/fixtures.ts';
import type { TestShop } from '../../support/shop.ts';

let count = 0;

export const skuOf = (product) => product.variants[0].sku;

/**
 * Sends a paid order through the API. Each line is a product or a SKU, or that with what else its line has.
 * `change` sends it again as it is a second later, with `lines` changed by their places.
 */
export async function paidOrder(shop: TestShop, lines, more = {}) {
  let body = {
    channel: 'Market',
    reference: `R${++count}`,
    email: `paid-${count}@example.com`,
    shippingAddress: ADDRESS,
    lines: lines.map((line) => {
      const [goods, rest] = Array.isArray(line) ? line : [line];
      return { sku: typeof goods === 'string' ? goods : skuOf(goods), quantity: 1, unitPrice: 1000, ...rest };
    }),
    ...more,
  };
  const order = await shop.api.post('/paid-orders', body);
  let seconds = 0;
  return {
    ...order,
    body,
    part: order.parts[0],
    now: () => shop.api.get(`/orders/${order.number}`),
    change({ lines: changed = [], ...rest }) {
      const places = Array.from({ length: Math.max(body.lines.length, changed.length) }, (_, i) => i);
      const updatedAt = new Date(Date.UTC(2030, 0, 1, 0, 0, ++seconds)).toISOString();
      body = { ...body, updatedAt, lines: places.map((i) => ({ ...body.lines[i], ...changed[i] })), ...rest };
      return shop.api.post('/paid-orders', body);
    },
    /** Its debits less its credits, by account. Its channel's own is `channel`. */
    async books() {
      const rows = await shop.db`
        select regexp_replace(account, '-[0-9]+$', '') as account, sum(amount)::bigint as amount
        from ledger_postings g join ledger_entries e on e.id = g.entry_id join orders o on o.id = e.order_id
        where o.number = ${order.number} group by 1 having sum(amount) <> 0`;
      return Object.fromEntries(rows.map(({ account, amount }) => [account, amount]));
    },
  };
}
