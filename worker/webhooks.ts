import type { Logger } from 'pino';
import { Webhook } from 'standardwebhooks';
import { publicHttp, RequestFailure } from '../gateways/public-http.ts';
import { dispatchEvents } from '../shop/exchange/webhooks/events.ts';
import { payloadOf } from '../shop/exchange/webhooks/payload.ts';
import {
  claimDeliveries,
  type DeliveryOutcome,
  type DueDelivery,
  forgetOldDeliveries,
  recordDeliveryOutcome,
} from '../shop/exchange/webhooks/queue.ts';
import type { Database } from '../shop/foundation/database/connection.ts';
import { repeat } from '../shop/foundation/queues/repeat.ts';
import { HOUR } from '../shop/foundation/time/duration.ts';

const BATCH = 20;
/** The timeout is well within an endpoint's lease. */
const LIMITS = { timeoutMs: 10_000, maxBytes: 0 };
const toPublic = publicHttp();
const toAnywhere = publicHttp(() => true);

/** The loop never waits for an answer, so a slow endpoint holds up nothing but itself. */
export function startWebhookDelivery(db: Database, log: Logger): { stop(): Promise<void> } {
  const underWay = new Set<Promise<void>>();
  const claiming = repeat(beginDue, { name: 'delivery of webhooks', every: 1000, log });
  const forgetting = repeat(() => forgetOldDeliveries(db), { name: 'clearing of the webhook log', every: HOUR, log });

  async function beginDue(): Promise<boolean> {
    const mayHaveMoreEvents = await dispatchEvents(db, log);
    const due = await db.begin((tx) => claimDeliveries(tx, BATCH));
    for (const delivery of due) {
      const sending = deliver(db, delivery, log)
        .catch((err) => log.warn({ err }, 'The outcome of a webhook was not recorded, so it will be sent again'))
        .finally(() => {
          underWay.delete(sending);
          claiming.nudge();
        });
      underWay.add(sending);
    }
    return mayHaveMoreEvents || due.length === BATCH;
  }

  return {
    async stop() {
      await Promise.all([claiming.stop(), forgetting.stop()]);
      await Promise.all(underWay);
    },
  };
}

async function deliver(db: Database, delivery: DueDelivery, log: Logger): Promise<void> {
  const outcome = await send(db, delivery).catch((err): DeliveryOutcome => {
    if (err instanceof RequestFailure) return { answerStatus: null, error: err.message };
    log.error({ err }, 'A webhook could not be written');
    return { answerStatus: null, error: 'The shop could not write the message' };
  });
  await db.begin((tx) => recordDeliveryOutcome(tx, delivery, outcome));
}

async function send(db: Database, delivery: DueDelivery): Promise<DeliveryOutcome> {
  const { url, messageId, secrets, mayBePrivate } = delivery;
  const body = await payloadOf(db, delivery);
  const now = new Date();
  const headers = {
    'content-type': 'application/json',
    'webhook-id': messageId,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': secrets.map((secret) => new Webhook(secret).sign(messageId, now, body)).join(' '),
  };
  const { status } = await (mayBePrivate ? toAnywhere : toPublic)({ url, body, headers, ...LIMITS });
  return { answerStatus: status, error: status >= 200 && status < 300 ? null : `The server answered ${status}` };
}
