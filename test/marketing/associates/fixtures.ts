import { expect } from 'vitest';
import { readAssociate } from '../../../shop/marketing/associates/associates.ts';
import { member } from '../../buying/customers/fixtures.ts';
import { fieldIn, newCustomer } from '../../support/customer.ts';
import type { TestShop } from '../../support/shop.ts';

export function marketing(shop: TestShop, owner) {
  async function applicant() {
    const person = await member(shop);
    await person.visit('/account/associate', { plan: `Reviews by ${person.email}`, payTo: 'Account 55667788' });
    const [{ id }] = await shop.db`select max(id) as id from associates`;
    const earnings = () => readAssociate(shop.db, id);
    return {
      ...person,
      id,
      earnings,
      earns: (amount) => expect.poll(async () => (await earnings()).earned).toBe(amount),
      async link(product?) {
        const page = await person.visit(`/account/associate?${new URLSearchParams({ q: product?.name ?? '' })}`);
        return fieldIn(page, product ? `link-${product.id}` : 'shopLink');
      },
    };
  }

  async function associate() {
    const person = await applicant();
    await owner.post(`/office/associates/${person.id}/approval`);
    return person;
  }

  async function referredBy(...links) {
    const buyer = newCustomer(shop);
    for (const link of links) await buyer.visit(link);
    return buyer;
  }

  async function fulfil(order) {
    const parts = (await shop.partsOf(order)).filter(({ stage }) => !['cancelled', 'completed'].includes(stage));
    for (const part of parts) {
      await shop.clear(part);
      await shop.ship(part);
      await shop.reaches(part, 'completed');
    }
    return parts;
  }

  async function referrerOf({ number }) {
    const read = () => shop.db`
      select associate_id, earns from referred_orders r join orders o on o.id = r.order_id where o.number = ${number}`;
    await expect.poll(read).not.toMatchObject([{ earns: null }]);
    const [referred] = await read();
    return referred?.earns ? referred.associateId : undefined;
  }

  return { applicant, associate, referredBy, fulfil, referrerOf };
}
