import { expect } from 'vitest';
import { readShop } from '../../shop/foundation/settings/settings.ts';
import { readAttention } from '../../shop/operations/attention/attention.ts';
import { readOrderByNumber } from '../../shop/orders/orders/orders.ts';
import { orderPath } from '../../shop/orders/parts/links.ts';
import type { TestShop } from '../support/shop.ts';

export const OWNER = 'owner@example.com';

export async function afterSales(shop: TestShop) {
  await shop.api.patch('/settings', {
    name: 'Bean & Leaf',
    email: OWNER,
    address: '2 Quay Street\nHull',
    taxNumber: 'GB123',
  });
  await shop.api.post('/tax-rates', { country: 'GB', rate: '17.5', onShipping: true });

  /** Three mugs at 3.33 and 4.00 for shipping, with tax 16.44 in all: shipped and paid for. */
  async function sale(options = {}, price = 333) {
    const mug = await shop.product({ name: 'Mug', price, cost: 200 });
    const order = await shop.order([[mug, 3]], { shipping: { perPart: 400 }, ...options });
    const { part } = order;
    await shop.confirm(part);
    await shop.reaches(part, 'awaiting_shipment');
    await shop.ship(part);
    await shop.reaches(part, 'completed');
    const path = orderPath(await readShop(shop.db), await readOrderByNumber(shop.db, order.number));
    const mugs = (quantity) => [{ id: part.lines[0].id, quantity }];
    const refund = (quantity, rest = {}) =>
      shop.api.post(`/parts/${part.id}/refunds`, { lines: mugs(quantity), ...rest });
    const askToReturn = (quantity) =>
      shop.api.post('/returns', { partId: part.id, lines: mugs(quantity), reason: 'Chipped' });
    return { ...order, supplier: mug.supplier, path, mugs, refund, askToReturn, field: `line.${part.lines[0].id}` };
  }

  /** Debits less credits of each account that the part has left moved. */
  async function books(part) {
    const rows = await shop.db`
      select regexp_replace(account, '-[0-9]+$', '') as account, sum(amount)::bigint as amount
      from ledger_postings p join ledger_entries e on e.id = p.entry_id
      where e.part_id = ${part.id} group by 1 having sum(amount) <> 0`;
    return Object.fromEntries(rows.map(({ account, amount }) => [account, amount]));
  }

  const stageOf = async (path) => (await shop.api.get(path)).stage;
  const subjectsTo = async (address) => (await shop.mailTo(address)).map(({ subject }) => subject);
  const statusOf = (id) =>
    shop.client.workflow
      .getHandle(id)
      .describe()
      .then(({ status }) => status.name, String);

  return {
    sale,
    books,
    subjectsTo,
    refundReaches: ({ id }, stage) => expect.poll(() => stageOf(`/refunds/${id}`)).toBe(stage),
    returnReaches: ({ id }, stage) => expect.poll(() => stageOf(`/returns/${id}`)).toBe(stage),
    refundedAtGateway: async (part) => (await shop.paymentsFor(part)).at(-1).refunded,
    isMailed: (address, subject) => expect.poll(() => subjectsTo(address)).toContain(subject),
    completes: (workflowId) => expect.poll(() => statusOf(workflowId)).toBe('COMPLETED'),
    concernsOf: async (part) =>
      (await readAttention(shop.db, await readShop(shop.db))).items.filter(({ partId }) => partId === part.id),
  };
}
