import { WAYBILL } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import type { DueMail } from '../../foundation/mail/delivery.ts';
import { type Attachment, shopAddress, storeMail } from '../../foundation/mail/mail.ts';
import { recordEvent } from './events.ts';
import { expectedToShip } from './expected-date.ts';
import { forSupplier } from './for-supplier.ts';
import { orderPath, supplierPath } from './links.ts';
import type { LockedPart } from './lock.ts';

export type Audience = 'customer' | 'supplier' | 'owner';

interface Options {
  /** Distinguishes several messages of one kind about one part. */
  occasion?: string | number;
  /** One message for the whole order, whichever part gets there first. */
  oncePerOrder?: boolean;
  data?: object;
  dueAt?: Date;
  attachment?: Attachment | undefined;
}

/** Mails somebody about a part, once. The template is `<audience>/<subject>`, and receives `part` and `link`. */
export async function mailAboutPart(
  tx: Transaction,
  part: LockedPart,
  audience: Audience,
  subject: string,
  { occasion = '', oncePerOrder, data, dueAt, attachment }: Options = {},
): Promise<void> {
  const template = `${audience}/${subject}`;
  const { to, link } = await addressee(tx, part, audience);
  const stored = await storeMail(tx, part.shop, {
    key: `${oncePerOrder ? `order-${part.orderId}` : `part-${part.id}`} ${template} ${occasion}`.trim(),
    to,
    template,
    data: { ...data, part: audience === 'supplier' ? forSupplier(part) : part, link, expectedToShip },
    partId: part.id,
    dueAt,
    attachment,
  });
  if (stored)
    await recordEvent(tx, part, { kind: 'mail_stored', mailId: stored.id, subject: stored.subject, audience });
}

/** Whether the supplier has had any mail about the part. */
export async function supplierWasMailed(tx: Transaction, part: LockedPart): Promise<boolean> {
  const [mail] = await tx`select 1 from mail where part_id = ${part.id} and key like '% supplier/%' limit 1`;
  return mail !== undefined;
}

/** Adds what became of a message to its part's audit trail. A failure that repeats the last one adds nothing. */
export async function recordMailOutcome(tx: Transaction, mail: DueMail, error: string | null): Promise<void> {
  if (mail.partId === null || (error !== null && error === mail.lastError)) return;
  const about = { mailId: mail.id, subject: mail.subject };
  await recordEvent(
    tx,
    { id: mail.partId, actor: WAYBILL },
    error === null ? { kind: 'mail_sent', ...about } : { kind: 'mail_failed', ...about, message: error },
  );
}

async function addressee(tx: Transaction, part: LockedPart, audience: Audience): Promise<{ to: string; link: string }> {
  const { shop } = part;
  switch (audience) {
    case 'customer':
      return {
        to: part.email,
        link: shop.url + orderPath(shop, { number: part.orderNumber, uid: part.orderUid, linkUid: part.orderLinkUid }),
      };
    case 'supplier':
      // An archived supplier's links are not found, so it answers the shop, whose staff act for it.
      if (part.supplierIsArchived) return { to: part.supplierEmail, link: `mailto:${await shopAddress(tx, shop)}` };
      return { to: part.supplierEmail, link: shop.url + supplierPath(shop, part) };
    case 'owner':
      return { to: await shopAddress(tx, shop), link: `${shop.url}/office/orders/${part.orderNumber}` };
  }
}
