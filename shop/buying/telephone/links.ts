import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { storeMail } from '../../foundation/mail/mail.ts';
import { found } from '../../foundation/refusal.ts';
import { isKeyFor, keyFor } from '../../foundation/secrets.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { lockBasket } from '../basket/basket.ts';
import { reviewBasket } from '../basket/review.ts';
import { findTelephoneOrder, lockTelephoneOrder, type TelephoneOrder } from './telephone-orders.ts';

/** Mails the link, at most once an hour for one state of the order, and answers with the address. */
export async function mailPaymentLink(tx: Transaction, shop: Shop, id: number): Promise<string> {
  const keyed = await lockTelephoneOrder(tx, id);
  const review = await reviewBasket(tx, shop, await lockBasket(tx, id));
  const { email } = review.details;
  await storeMail(tx, shop, {
    key: `telephone-${id} ${review.fingerprint} ${new Date().toISOString().slice(0, 13)}`,
    to: email,
    template: 'customer/payment-link',
    data: { review, link: shop.url + paymentPath(shop, { ...keyed, email }) },
  });
  await tx`update telephone_orders set mailed_at = now() where basket_id = ${id}`;
  return email;
}

/** Where a basket's owner reviews it: at its payment link if staff keyed it in. */
export async function reviewPathOf(sql: Sql, shop: Shop, basketId: number | null): Promise<string> {
  const keyed = await findTelephoneOrder(sql, basketId);
  return keyed ? paymentPath(shop, keyed) : '/checkout/review';
}

function paymentPath(shop: Shop, keyed: TelephoneOrder): string {
  return `/pay/${keyed.id}/${keyFor(shop, subjectOf(keyed))}`;
}

export async function openPaymentLink(sql: Sql, shop: Shop, id: number, key: string): Promise<TelephoneOrder> {
  const keyed = await findTelephoneOrder(sql, id);
  return found(keyed && isKeyFor(shop, subjectOf(keyed), key) ? keyed : undefined, 'The order');
}

/** With the address in it, a link that went to a misheard one stops working when that is put right. */
function subjectOf({ uid, email }: TelephoneOrder): string {
  return `telephone ${uid} ${email}`;
}
