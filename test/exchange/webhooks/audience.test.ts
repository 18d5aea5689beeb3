import { expect, test } from 'vitest';
import { supplierMayReceive, typesOf } from '../../../shop/exchange/webhooks/audience.ts';

test.each([
  [{ kind: 'placed' }, [], ['order.placed'], []],
  [{ kind: 'authorised' }, ['confirmed'], [], []],
  [{ kind: 'payment_needed' }, ['confirmed'], ['part.payment_needed'], []],
  [
    { kind: 'payment_needed' },
    ['cleared_to_ship'],
    ['part.payment_needed', 'part.told_to_wait'],
    ['part.told_to_wait'],
  ],
  [{ kind: 'payment_needed' }, ['cleared_to_ship', 'shipped'], ['part.payment_needed'], []],
  [{ kind: 'split_off', rerouted: false }, ['stock_asked'], ['part.split'], ['part.split']],
  [{ kind: 'split_off', rerouted: true }, ['stock_asked'], ['part.split'], []],
  [{ kind: 'cancelled' }, ['placed'], ['part.cancelled'], []],
  [{ kind: 'unanswered' }, ['placed', 'stock_asked'], ['part.cancelled'], ['part.cancelled']],
  [{ kind: 'refund_paid_from_bank' }, ['shipped'], ['part.refunded'], []],
])('%o after %j is %j, of which its supplier hears %j', (event, earlier, all, heard) => {
  const context = { event, earlier, position: 1 };
  expect(typesOf(context)).toEqual(all);
  expect(all.filter((type) => supplierMayReceive(type, context))).toEqual(heard);
});

test("only an order's first part announces the order", () => {
  expect(typesOf({ event: { kind: 'placed' }, earlier: [], position: 2 })).toEqual([]);
});
