import type { Logger } from 'pino';
import { openSmtp, SMTP_CONNECTIONS, type Smtp } from '../gateways/smtp.ts';
import type { Database } from '../shop/foundation/database/connection.ts';
import type { DueMail } from '../shop/foundation/mail/delivery.ts';
import {
  claimDueMail,
  type Delivery,
  errorOf,
  keepDueMail,
  MAIL_QUEUE,
  recordDelivery,
  withStandingRefusal,
} from '../shop/foundation/mail/delivery.ts';
import { shopAddress } from '../shop/foundation/mail/mail.ts';
import { tryJobs } from '../shop/foundation/queues/queue.ts';
import { repeat } from '../shop/foundation/queues/repeat.ts';
import { readShop } from '../shop/foundation/settings/settings.ts';
import { recordMailOutcome } from '../shop/orders/parts/mail.ts';

interface Lane {
  name: string;
  every: number;
  batch: number;
  isBulk: boolean;
}

/** Each has its own loop and its own connections, so mail about an order never waits behind a newsletter. */
const LANES: Lane[] = [
  { name: 'delivery of mail', every: 500, batch: SMTP_CONNECTIONS, isBulk: false },
  { name: 'delivery of bulk mail', every: 1000, batch: 2, isBulk: true },
];

/** Delivers stored mail as it falls due. It is apart from the workflows, so a mail outage stalls no order. */
export function startMailDelivery(db: Database, smtpUrl: string | undefined, log: Logger): { stop(): Promise<void> } {
  if (!smtpUrl) return repeat(() => keepDueMail(db).then(() => false), { name: 'keeping of mail', every: 500, log });
  const stops = LANES.map((lane) => {
    const smtp = openSmtp(smtpUrl);
    const delivering = repeat(() => deliverBatch(db, smtp, lane, log), { ...lane, log });
    return () => delivering.stop().then(() => smtp.close());
  });
  return {
    async stop() {
      await Promise.all(stops.map((stop) => stop()));
    },
  };
}

async function deliverBatch(db: Database, smtp: Smtp, { batch, isBulk }: Lane, log: Logger): Promise<boolean> {
  const due = await claimDueMail(db, batch, isBulk);
  if (due.length === 0) return false;
  const shop = await readShop(db);
  const from = { name: shop.name, address: await shopAddress(db, shop) };
  async function deliver(mail: DueMail): Promise<void> {
    const { messageId, recipient: to, subject, textBody: text, htmlBody: html } = mail;
    const headers = Object.fromEntries(mail.headers);
    const delivery = withStandingRefusal(mail, await smtp.send({ messageId, from, to, subject, text, html, headers }));
    await db.begin(async (tx) => {
      const isRecorded = await recordDelivery(tx, mail, delivery);
      if (isRecorded && !isSameFault(mail, delivery)) await recordMailOutcome(tx, mail, errorOf(delivery));
    });
  }
  await tryJobs(db, MAIL_QUEUE, due, deliver, { log });
  return true;
}

/** Servers put a time or an id in each reply, so its text cannot show that a failure is a repeat. */
function isSameFault({ serverFault }: DueMail, delivery: Delivery): boolean {
  return serverFault !== null && delivery.status === 'waiting' && delivery.serverFault === serverFault;
}
