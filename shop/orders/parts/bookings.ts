import { type NewEntry, post } from '../../books/entries.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { costOf } from './for-supplier.ts';
import type { LockedPart } from './lock.ts';

/** The supplier is owed its cost from the moment that it ships, whether or not the customer's money arrives. */
export async function bookShipment(tx: Transaction, part: LockedPart): Promise<void> {
  const cost = costOf(part);
  await post(tx, {
    ...about(part),
    key: `shipment:${part.id}`,
    description: `Goods shipped for ${part.reference}`,
    postings: [
      { account: 'cost_of_goods', amount: cost },
      { account: { supplierId: part.supplierId }, amount: -cost },
    ],
  });
}

/** Books the part's whole price, once. Whatever `captured` falls short of it is written off. */
export async function bookSale(tx: Transaction, part: LockedPart, captured: number): Promise<void> {
  const { id, reference, total, tax } = part;
  if (captured < 0 || captured > total)
    throw new RangeError(`Part ${id} totals ${total}, yet ${captured} was captured`);
  const shipping = part.shipping - (part.pricesIncludeTax ? part.shippingTax : 0);
  await post(tx, {
    ...about(part),
    key: `sale:${id}`,
    description: captured === 0 ? `Sale of ${reference}, written off` : `Sale of ${reference}`,
    postings: [
      { account: 'gateway', amount: captured },
      { account: 'write_offs', amount: total - captured },
      { account: 'sales', amount: -(total - tax - shipping) },
      { account: 'shipping', amount: -shipping },
      { account: 'tax', amount: -tax },
    ],
  });
}

function about({ id, orderId, actor }: LockedPart): Pick<NewEntry, 'actor' | 'orderId' | 'partId'> {
  return { actor, orderId, partId: id };
}
