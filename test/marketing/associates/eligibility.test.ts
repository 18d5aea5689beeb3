import { expect, test } from 'vitest';
import { earnsCommission } from '../../../shop/marketing/associates/eligibility.ts';

const HOME = { name: 'Associate', line1: 'Flat 2, 7 High St.', city: 'York', postcode: 'YO1 7HH', country: 'GB' };
const ELSEWHERE = { name: 'Buyer', line1: '1 Mill Lane', city: 'Leeds', postcode: 'LS1 4AB', country: 'GB' };
const HOME_RESPELT = { ...HOME, name: 'A friend', line1: 'flat 2', line2: '7 HIGH ST', postcode: 'yo17hh' };
const ORDER = {
  email: 'buyer@example.com',
  shippingAddress: ELSEWHERE,
  billingAddress: ELSEWHERE,
  associateStatus: 'approved',
  associateEmail: 'associate@example.com',
  associateAddresses: [HOME],
};

test.each([
  ["a stranger's order", {}, true],
  ["a neighbour's order", { shippingAddress: { ...HOME, line1: 'Flat 3, 7 High St.' } }, true],
  ["a suspended associate's referral", { associateStatus: 'suspended' }, false],
  ["an erased associate's referral", { associateEmail: null }, false],
  ["an order under the associate's own address, tagged", { email: 'associate+shop@example.com' }, false],
  ["an order sent to the associate's home", { shippingAddress: HOME_RESPELT }, false],
  ["an order billed to the associate's home", { billingAddress: HOME_RESPELT }, false],
])('whether %s earns commission', (_what, difference, earns) => {
  expect(earnsCommission({ ...ORDER, ...difference })).toBe(earns);
});
