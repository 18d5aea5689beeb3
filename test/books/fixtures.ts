import { randomUUID } from 'node:crypto';
import { openAccount, readAccount } from '../../shop/books/accounts.ts';
import { post } from '../../shop/books/entries.ts';
import { WAYBILL } from '../../shop/foundation/access/actor.ts';
import { bookSale, bookShipment } from '../../shop/orders/parts/bookings.ts';
import { lockPart } from '../../shop/orders/parts/lock.ts';
import type { TestShop } from '../support/shop.ts';

/** An entry from amounts by account code. */
export function entryOf(amounts: Record<string, number>, rest = {}) {
  const postings = Object.entries(amounts).map(([code, amount]) => ({ account: { code }, amount }));
  return { key: randomUUID(), description: 'An entry', actor: WAYBILL, postings, ...rest };
}

export function books(shop: TestShop) {
  let count = 0;
  const enter = (amounts, rest = {}) => shop.db.begin((tx) => post(tx, entryOf(amounts, rest)));

  return {
    enter,
    balanceOf: async (code: string) => (await readAccount(shop.db, { code })).balance,
    /** The code of a new asset account that holds an amount. */
    async holding(amount: number) {
      const code = `purse-${++count}`;
      await openAccount(shop.db, { code, kind: 'asset', name: `Purse ${count}` });
      await enter({ [code]: amount, capital: -amount });
      return code;
    },
    /** Books a part as shipped and sold, and gives its order's id. */
    book: ({ id, total }, captured = total) =>
      shop.db.begin(async (tx) => {
        const part = await lockPart(tx, WAYBILL, id);
        await bookShipment(tx, part);
        await bookSale(tx, part, captured);
        return part.orderId;
      }),
    /** What an order's entries did to each account. */
    async bookedFor({ number }) {
      const amounts = {};
      for (const { postings } of await shop.api.all(`/ledger/entries?order=${number}`)) {
        for (const { account, amount } of postings) amounts[account] = (amounts[account] ?? 0) + amount;
      }
      return amounts;
    },
    /** Adds a pound to an account at each of some moments, in one statement. */
    backdate: (code: string, moments: string[]) => shop.db`
      with entries as (
        insert into ledger_entries (key, at, description, actor, size)
        select gen_random_uuid(), at::timestamptz, 'Backdated', 'Test', 2 from unnest(${moments}::text[]) at returning id, at)
      insert into ledger_postings (entry_id, at, account, amount)
      select id, at, account, amount from entries, (values (${code}, 100), ('capital', -100)) p (account, amount)`,
  };
}
