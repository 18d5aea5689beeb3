/** Which referred orders earn commission: those that an approved associate brought in, and did not place themselves. */
import type { Address } from '../../foundation/addresses/address.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';

export interface ReferredOrder {
  email: string;
  shippingAddress: Address;
  billingAddress: Address;
  /** As it was when the order was placed. */
  associateStatus: string;
  /** Null once the associate has been erased. */
  associateEmail: string | null;
  associateAddresses: Address[];
}

/** Decides once, and keeps the answer. The caller holds the order's lock. */
export async function decideWhetherEarns(tx: Transaction, orderId: number): Promise<boolean> {
  const { earns: decided, ...order } = only(
    await tx<(ReferredOrder & { earns: boolean | null })[]>`
      select r.earns, o.email, o.shipping_address, o.billing_address, r.associate_status, c.email as associate_email,
        to_json(array(select address from customer_addresses where customer_id = c.id)) as associate_addresses
      from referred_orders r join orders o on o.id = r.order_id
        join associates a on a.id = r.associate_id left join customers c on c.id = a.customer_id
      where r.order_id = ${orderId}`,
  );
  if (decided !== null) return decided;
  const earns = earnsCommission(order);
  await tx`update referred_orders set earns = ${earns} where order_id = ${orderId}`;
  return earns;
}

export function earnsCommission(order: ReferredOrder): boolean {
  if (order.associateStatus !== 'approved' || order.associateEmail === null) return false;
  if (withoutPlusTag(order.email) === withoutPlusTag(order.associateEmail)) return false;
  const own = order.associateAddresses.map(comparableAddress);
  return ![order.shippingAddress, order.billingAddress].some((address) => own.includes(comparableAddress(address)));
}

function withoutPlusTag(email: string): string {
  return email.replace(/\+[^@]*@/, '@');
}

/** The same for two spellings of one address, whoever it is addressed to. */
function comparableAddress({ line1, line2, postcode, city, country }: Address): string {
  return [line1, line2, postcode || city, country]
    .join('')
    .toLowerCase()
    .replace(/[\s.,-]/g, '');
}
