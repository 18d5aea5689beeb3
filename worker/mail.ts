import type { Logger } from 'pino';
import { openSmtp, type Smtp } from '../gateways/smtp.ts';
import type { Database } from '../shop/database/connection.ts';
import { claimDueMail, type Delivery, keepDueMail, recordDelivery } from '../shop/mail/delivery.ts';
import { shopAddress } from '../shop/mail/mail.ts';
import { repeat } from '../shop/repeat.ts';
import { readShop } from '../shop/settings/settings.ts';

const BATCH = 8;

/** Delivers stored mail as it falls due. It is apart from the workflows, so a mail outage stalls no order. */
export function startMailDelivery(db: Database, smtpUrl: string | undefined, log: Logger): { stop(): Promise<void> } {
  const smtp = smtpUrl ? openSmtp(smtpUrl) : undefined;
  const task = smtp ? () => deliverBatch(db, smtp) : () => keepDueMail(db).then(() => false);
  const delivering = repeat(task, { name: 'delivery of mail', every: 500, log });
  return { stop: () => delivering.stop().then(() => smtp?.close()) };
}

async function deliverBatch(db: Database, smtp: Smtp): Promise<boolean> {
  const due = await claimDueMail(db, BATCH);
  if (due.length === 0) return false;
  const shop = await readShop(db);
  const from = { name: shop.name, address: await shopAddress(db, shop) };
  await Promise.all(
    due.map(async (mail) => {
      const { messageId, recipient: to, subject, textBody: text, htmlBody: html } = mail;
      const delivery = await smtp.send({ messageId, from, to, subject, text, html }).catch(tryLater);
      await db.begin((tx) => recordDelivery(tx, mail, delivery));
    }),
  );
  return true;
}

function tryLater(error: unknown): Delivery {
  return { status: 'waiting', reason: error instanceof Error ? error.message : String(error) };
}
