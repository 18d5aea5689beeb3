import type { PersonalDataSource } from '../../foundation/personal-data/source.ts';
import { addressesOf } from './address-book.ts';
import { emailChangeMail } from './email-change.ts';

/** Its sessions, its address book and its basket go with it. */
export const accountData: PersonalDataSource = {
  async read(sql, { customer }) {
    const [change] = await sql<
      { email: string }[]
    >`select email from email_changes where customer_id = ${customer?.id ?? null}`;
    return {
      ...(change && { unconfirmedEmail: change.email }),
      account: customer ? { name: customer.name, createdAt: customer.createdAt } : null,
      addresses: customer ? (await addressesOf(sql, customer)).map(({ address }) => address) : [],
    };
  },

  async move(tx, person, email) {
    await tx`update customers set email = ${email} where email = ${person.email}`;
    await tx`delete from customer_links where email in (${person.email}, ${email})`;
  },

  async erase(tx, { email, customer }) {
    // These went to the addresses that the account had before, or asked for.
    if (customer) await tx`delete from mail where starts_with(key, ${emailChangeMail(customer)})`;
    await tx`delete from email_changes where email = ${email}`;
    await tx`delete from customers where email = ${email}`;
    await tx`delete from customer_links where email = ${email}`;
  },
};
