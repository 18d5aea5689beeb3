import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import { conflict } from '../../foundation/refusal.ts';
import { newToken } from '../../foundation/secrets.ts';
import { readOrder } from '../orders/orders.ts';
import { recordEvent } from '../parts/events.ts';
import { orderPath } from '../parts/links.ts';
import { lockOrder, lockPart, lockPartsOf } from '../parts/lock.ts';
import { mailAboutPart } from '../parts/mail.ts';
import { waitingAmendment } from './amendment.ts';

/**
 * For staff, at any stage. The mistyped address may be a stranger's, and the link mailed there can redirect the parcel,
 * so the order gets a new link.
 */
export async function correctEmail(tx: Transaction, actor: Actor, orderId: number, email: string): Promise<void> {
  const { email: former } = await lockOrder(tx, orderId);
  if (former === email) return;
  if (former === ERASED)
    throw conflict("This order's customer has been erased, so it cannot be given an e-mail address.");
  const [first] = await lockPartsOf(tx, actor, orderId);
  if (!first) {
    await tx`update orders set email = ${email} where id = ${orderId}`;
    return;
  }
  const { id, shop } = first;
  const [order, linkUid] = [await readOrder(tx, orderId), newToken()];
  const [oldPath, newPath] = [orderPath(shop, order), orderPath(shop, { ...order, linkUid })];
  const partIds = order.parts.map((part) => part.id);
  await tx`update orders set email = ${email}, link_uid = ${linkUid} where id = ${orderId}`;
  await tx`
    update mail set recipient = ${email},
      text_body = replace(text_body, ${oldPath}, ${newPath}), html_body = replace(html_body, ${oldPath}, ${newPath})
    where part_id = any(${partIds}) and status = 'waiting' and key like '% customer/%'`;
  // So that downloading or erasing the customer's data still finds the card. One kept in an account stays its holder's.
  await tx`
    update cards set email = ${email}
    where id in (select card_id from parts where order_id = ${orderId}) and email = ${former} and customer_id is null`;
  // Card sessions are locked before orders. One that is busy is being completed, and is purged in time.
  await tx`
    update card_sessions set email = ${email}
    where id in (select id from card_sessions where order_id = ${orderId} for update skip locked)`;

  const part = await lockPart(tx, actor, id);
  await recordEvent(tx, part, { kind: 'email_corrected', message: former || 'not given' });
  const data = {
    order,
    parts: order.parts.filter(({ stage }) => stage !== 'cancelled'),
    amendment: await waitingAmendment(tx, [part]),
  };
  await mailAboutPart(tx, part, 'customer', 'email-corrected', { occasion: Date.now(), data });
}
