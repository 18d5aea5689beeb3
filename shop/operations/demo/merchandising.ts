import { createCoupon, newCoupon } from '../../catalog/pricing/coupons.ts';
import { addSuggestion } from '../../catalog/products/suggestion-changes.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';

const CROSS_SELLS = {
  'Duetto Dual Boiler Machine': ['Atelier Espresso Grinder', 'Foundry Espresso', 'Oak Tamper', 'Milk Jug'],
  'Piccola Espresso Machine': ['Daily Electric Grinder', 'Foundry Espresso', 'Pair of Espresso Cups'],
  'Ridge Dripper and Carafe': ['Paper Filters', 'Heron Pouring Kettle', 'Brew Scale with Timer', 'Ethiopia Guji'],
  'Otto Stovetop Pot': ['Foundry Espresso', 'Pair of Espresso Cups'],
  'Harbour House Blend': ['Sunday Cafetière', 'Airtight Coffee Canister', 'Dipped Stoneware Mug'],
  'Ethiopia Guji': ['Ridge Dripper and Carafe', 'Trail Hand Grinder'],
};
const UP_SELLS = {
  'Piccola Espresso Machine': ['Duetto Dual Boiler Machine'],
  'Daily Electric Grinder': ['Atelier Espresso Grinder'],
  'Trail Hand Grinder': ['Summit Hand Grinder', 'Daily Electric Grinder'],
  'Little Heron Pouring Kettle': ['Heron Pouring Kettle'],
};
const PROMOTIONS = { 'Daily Electric Grinder': 12900, 'Piccola Espresso Machine': 28900 };

/** Gives the demo's products their suggestions and promotions, and the shop a coupon. */
export async function merchandise(tx: Transaction): Promise<void> {
  await suggest(tx, 'cross_sell', CROSS_SELLS);
  await suggest(tx, 'up_sell', UP_SELLS);
  for (const [name, price] of Object.entries(PROMOTIONS))
    await tx`update variants set promo_price = ${price} where product_id = ${await productNamed(tx, name)}`;
  await createCoupon(tx, newCoupon.parse({ code: 'WELCOME10', percentOff: 10 }));
}

async function suggest(
  tx: Transaction,
  kind: 'up_sell' | 'cross_sell',
  names: Record<string, string[]>,
): Promise<void> {
  for (const [name, others] of Object.entries(names)) {
    const productId = await productNamed(tx, name);
    for (const other of others)
      await addSuggestion(tx, productId, { kind, suggestedId: await productNamed(tx, other) });
  }
}

async function productNamed(tx: Transaction, name: string): Promise<number> {
  return only(await tx<{ id: number }[]>`select id from products where name = ${name}`).id;
}
