/** Looks for what no workflow is watching: a lost webhook's refund or dispute, and a hold made after its call failed. */
import type { BaseLogger } from 'pino';
import { disputesToPoll } from '../../shop/after-sales/disputes/dispute.ts';
import { recordDisputeUpdate } from '../../shop/after-sales/refunds/disputes.ts';
import { type Repetition, repeat } from '../../shop/foundation/queues/repeat.ts';
import { readShop } from '../../shop/foundation/settings/settings.ts';
import { DAY, MINUTE } from '../../shop/foundation/time/duration.ts';
import { recordLateHold, voidPaymentsSince } from '../../shop/orders/payments/updates.ts';
import { type Updater, updateDispute, updateRefund } from './updates.ts';

type Log = Pick<BaseLogger, 'warn'>;

const EVERY_MS = 15 * MINUTE;
/** Longer than the gateway retries a webhook. */
const LOOK_BACK_MS = 4 * DAY;

/** The first poll waits like any other, so that processes which start together do not all ask at once. */
export function startGatewayPoll(services: Updater, log: Log): Repetition {
  const stopping = new AbortController();
  let isStarting = true;
  async function task(): Promise<undefined> {
    if (!isStarting) await pollGateway(services, log, stopping.signal);
    isStarting = false;
  }
  const { nudge, stop } = repeat(task, { name: 'poll of the gateway', every: EVERY_MS * (1 + Math.random() / 5), log });
  return {
    nudge,
    stop() {
      stopping.abort();
      return stop();
    },
  };
}

export async function pollGateway(services: Updater, log: Log, stopping?: AbortSignal): Promise<void> {
  const { db, gateway, decide } = services;
  const since = new Date(Date.now() - LOOK_BACK_MS);

  /** One that fails holds up no other, and is met again by the next poll. */
  async function forEach<Item>(
    items: AsyncIterable<Item> | Iterable<Item>,
    update: (item: Item) => Promise<unknown>,
  ): Promise<void> {
    for await (const item of items) {
      stopping?.throwIfAborted();
      await update(item).catch((err: unknown) => log.warn({ err }, 'A change at the gateway could not be recorded'));
    }
  }

  const ownPrefix = `${(await readShop(db)).uid}:`;
  await forEach(gateway.listRefunds(since), async (refund) => {
    if (!refund.reference?.startsWith(ownPrefix)) await updateRefund(services, refund);
  });
  await forEach(await disputesToPoll(db), (gatewayId) => updateDispute(services, gatewayId));
  await forEach(gateway.listDisputes(since), (dispute) => decide((tx) => recordDisputeUpdate(tx, dispute)));

  const attempts = await voidPaymentsSince(db, new Date(Date.now() - DAY));
  await forEach(new Set(attempts.map(({ gatewayCustomerId }) => gatewayCustomerId)), async (customer) => {
    for await (const charge of gateway.listCharges(customer)) {
      const attempt = charge.status === 'held' && attempts.find(({ reference }) => reference === charge.reference);
      if (attempt) await decide((tx) => recordLateHold(tx, attempt, charge));
    }
  });
}
