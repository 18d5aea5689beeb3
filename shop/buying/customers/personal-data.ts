import type { PersonalDataSource } from '../../foundation/personal-data/source.ts';
import { addressesOf } from './address-book.ts';

/** Its sessions, its address book and its basket go with it. */
export const accountData: PersonalDataSource = {
  async read(sql, { customer }) {
    return {
      account: customer ? { name: customer.name, createdAt: customer.createdAt } : null,
      addresses: customer ? (await addressesOf(sql, customer)).map(({ address }) => address) : [],
    };
  },

  async erase(tx, { email }) {
    await tx`delete from customers where email = ${email}`;
    await tx`delete from customer_links where email = ${email}`;
  },
};
