import { openAccount } from '../../books/accounts.ts';
import { type AccountName, type NewEntry, post } from '../../books/entries.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { costOf, postageOf } from './for-supplier.ts';
import type { LockedPart } from './lock.ts';

/** Money captured before its part shipped, or beyond its total. It is the customer's until a sale takes it. */
export const PREPAYMENTS = {
  code: 'prepayments',
  kind: 'liability',
  name: 'Paid in advance',
  transferable: false,
} as const;

export const POSTAGE = { code: 'postage', kind: 'expense', name: "Suppliers' postage", transferable: false } as const;

/** The supplier is owed its cost and its postage from the moment that it ships, whether or not the customer's money arrives. */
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
  await bookPostage(tx, part);
}

/** An entry of its own, so that the supplier's statement and remittance show it apart from the goods. */
async function bookPostage(tx: Transaction, part: LockedPart): Promise<void> {
  const amount = postageOf(part);
  if (amount === 0) return;
  await openAccount(tx, POSTAGE);
  await post(tx, {
    ...about(part),
    key: `postage:${part.id}`,
    description: `Postage and handling for ${part.reference}`,
    postings: [
      { account: POSTAGE, amount },
      { account: { supplierId: part.supplierId }, amount: -amount },
    ],
  });
}

/** Books the part's whole price, once. Whatever `captured` falls short of it is written off. */
export async function bookSale(
  tx: Transaction,
  part: LockedPart,
  captured: number,
  paidInto: AccountName = 'gateway',
): Promise<void> {
  const { id, reference, total, tax } = part;
  if (captured < 0 || captured > total)
    throw new RangeError(`Part ${id} totals ${total}, yet ${captured} was captured`);
  const shipping = part.shipping - (part.pricesIncludeTax ? part.shippingTax : 0);
  await post(tx, {
    ...about(part),
    key: `sale:${id}`,
    description: captured === 0 ? `Sale of ${reference}, written off` : `Sale of ${reference}`,
    postings: [
      { account: paidInto, amount: captured },
      { account: 'write_offs', amount: total - captured },
      { account: 'sales', amount: -(total - tax - shipping) },
      { account: 'shipping', amount: -shipping },
      { account: 'tax', amount: -tax },
    ],
  });
}

export async function bookPrepayment(tx: Transaction, part: LockedPart, amount: number): Promise<void> {
  // Few shops ever need the account, so it is opened here.
  await openAccount(tx, PREPAYMENTS);
  await post(tx, {
    ...about(part),
    key: `prepayment:${part.id}`,
    description: `Captured in advance for ${part.reference}`,
    postings: [
      { account: 'gateway', amount },
      { account: PREPAYMENTS, amount: -amount },
    ],
  });
}

function about({ id, orderId, actor }: LockedPart): Pick<NewEntry, 'actor' | 'orderId' | 'partId'> {
  return { actor, orderId, partId: id };
}
