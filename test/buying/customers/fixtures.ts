import { linkMailedTo, PASSWORD } from '../../foundation/access/fixtures.ts';
import { fieldIn, newCustomer, type Seen } from '../../support/customer.ts';
import type { TestShop } from '../../support/shop.ts';

export async function accountLink(shop: TestShop, email: string, purpose = 'register') {
  await newCustomer(shop).visit(`/account/${purpose}`, { email });
  return linkMailedTo(shop, email.trim().toLowerCase(), '/account/links/');
}

/** Registers a shopper, who is then signed in. */
export async function member(shop: TestShop, shopper = newCustomer(shop), name = 'Test Member') {
  await shopper.visit(await accountLink(shop, shopper.email), { name, password: PASSWORD });
  return {
    ...shopper,
    async buyAndKeepCard(items, address = {}) {
      const accepted = fieldIn(await shopper.review(items, address), 'accepted');
      return shopper.pay(await shopper.visit('/checkout/review', { accepted, keepCard: true }));
    },
  };
}

export function signIn(shopper, { email }, more = {}): Promise<Seen> {
  return shopper.visit('/account/sign-in', { email, password: PASSWORD, ...more });
}

export function addressFields(address) {
  return Object.fromEntries(Object.entries(address).map(([name, line]) => [`shippingAddress.${name}`, line]));
}

export async function quantityOf(shopper, { variantId }) {
  const { html } = await shopper.visit('/basket');
  return Number(new RegExp(`name="quantity.${variantId}"[^>]* value="(\\d+)"`).exec(html)?.[1] ?? 0);
}

/** The tables in which any of these words occurs, in any column. The gateway's own are not the shop's. */
export async function tablesHolding({ db }: TestShop, words: string[]) {
  const holding = [];
  for (const { name } of await db`select tablename as name from pg_tables where schemaname = 'public' order by 1`) {
    const [row] =
      await db`select 1 from ${db(name)} t where t::text ilike any(${words.map((word) => `%${word}%`)}) limit 1`;
    if (row) holding.push(name);
  }
  return holding;
}
