import { expect, test } from 'vitest';
import { storeOrders } from './store-audit.ts';

/** In WooCommerce, three at 10.00 are shipped and three at 20.00 refused. Shipping is 3.50 and tax 20%. */
function soundRun() {
  const email = 'buyer@example.com';
  const lines = (variantId) => [{ variantId, quantity: 3 }];
  const items = [
    { product: { variantId: 1, sku: 'A', price: 1000 }, quantity: 3, outcome: 'ship', ships: 3, refunds: 0 },
    { product: { variantId: 2, sku: 'B', price: 2000 }, quantity: 3, outcome: 'refuse', ships: 0, refunds: 3 },
  ];
  const shipment = { lines: lines(1), parcels: [{ trackingNumber: 'PP1' }], shippingAddress: { line1: '1 Mill Lane' } };
  const clicks = [{ action: 'shipment', partId: 1, answer: shipment }];
  const story = { email, kind: 'woocommerce', plan: 'oneRefused', id: '7', items, clicks };
  const record = {
    ...{ id: '7', name: '#7', status: 'completed', paid: true, cancelled: false, total: 11_220 },
    fulfilments: [{ lines: [{ sku: 'A', quantity: 3 }], trackingNumber: 'PP1', mails: 1 }],
    trackings: ['Parcel Post PP1'],
    refunds: [{ lines: [{ sku: 'B', quantity: 3 }], amount: 7200, by: 'app' }],
  };
  return {
    story,
    record,
    storeStories: [story],
    stores: [{ kind: 'woocommerce', account: 'channel-1', orders: [record] }],
    orders: [{ email, number: '1001' }],
    parts: [1, 2].map((id) => ({ id, orderNumber: '1001', lines: lines(id) })),
    payments: [],
    received: [],
    balances: { 'channel-1': 4020 },
  };
}

const { assign } = Object;
const repeat = (list) => list.push(list[0]);

test('a sound order from a store has no findings', () => {
  expect([...storeOrders(soundRun())]).toEqual([]);
});

test.each([
  ['store order missed', 'the shop does not have it', (run) => run.orders.pop()],
  ['store order taken twice', 'the shop has two', (run) => run.orders.push({ ...run.orders[0], number: '1002' })],
  ['store order not paid for', 'an unpaid one is taken', (run) => assign(run.record, { paid: false })],
  ['store order sent twice', 'its goods are in two parts', (run) => repeat(run.parts)],
  ['wrong outcome', 'a supplier ships twice', (run) => repeat(run.story.clicks)],
  ['wrong address', 'a new address is not followed', (run) => assign(run.story.items[0], { outcome: 'redirected' })],
  ['wrong charge', 'a card is asked too', (run) => run.payments.push({ partId: 1 })],
  ['mail not asked for', 'the shop mails the customer', (run) => run.received.push({ to: run.story.email })],
  ['fulfilled twice', 'the store has a shipment twice', (run) => repeat(run.record.fulfilments)],
  ['fulfilled twice', 'the customer is told twice', (run) => run.record.fulfilments[0].mails++],
  ['fulfilment lost', 'the store lacks a shipment', (run) => run.record.fulfilments.pop()],
  ['fulfilment lost', 'it has too few units', (run) => run.record.fulfilments[0].lines[0].quantity--],
  [
    'fulfilment lost',
    'a correction does not arrive',
    (run) => run.story.clicks.push({ action: 'tracking', partId: 1, answer: { parcels: [{ trackingNumber: 'PP2' }] } }),
  ],
  ['wrong tracking', 'the plug-in has a number twice', (run) => repeat(run.record.trackings)],
  ['wrong status', 'the order is never completed', (run) => assign(run.record, { status: 'processing' })],
  ['refunded twice', 'the store has a refund twice', (run) => repeat(run.record.refunds)],
  ['refund lost', 'refused goods are not refunded', (run) => run.record.refunds.pop()],
  ['wrong refund', 'a penny too much goes back', (run) => run.record.refunds[0].amount++],
  ['ledger disagrees', "the channel's account misses a refund", (run) => assign(run.balances, { 'channel-1': 11_220 })],
])('the audit finds "%s" when %s', (rule, _how, spoil) => {
  const run = soundRun();
  spoil(run);
  expect([...storeOrders(run)].map(([found]) => found)).toContain(rule);
});
