/** The stand-ins for Shopify and WooCommerce, which run in the chaos run's own process and are never killed. */
import { setTimeout as sleep } from 'node:timers/promises';
import { readStore, requireRunning } from '../../shop/exchange/stores/stores.ts';
import { checkStoreNow } from '../../shop/exchange/stores/work.ts';
import { createUser } from '../../shop/foundation/access/users.ts';
import { accountOf } from '../../shop/orders/paid-orders/channels.ts';
import type { Fault } from '../stores/faults.ts';
import { STAND_INS, type StandIn } from '../stores/stand-ins.ts';
import { newCustomer } from '../support/customer.ts';
import type { Catalog } from './catalog.ts';
import type { Cluster } from './cluster.ts';
import type { Options } from './run.ts';

const OWNER = { role: 'owner', name: 'Owner', email: 'owner@example.com', password: 'three unrelated words' } as const;

/** The first that strikes a request or a webhook is the only one. */
const FAULTS: Fault[] = [
  { kind: 'lose_reply', operation: 'write', probability: 0.15 },
  { kind: 'fail_after', operation: 'write', probability: 0.05 },
  { kind: 'down', probability: 0.02 },
  { kind: 'rate_limit', probability: 0.01 },
  { kind: 'throttle', probability: 0.01 },
  { kind: 'drop_webhook', probability: 0.15 },
  { kind: 'repeat_webhook', probability: 0.15 },
  { kind: 'delay_webhook', probability: 0.15, ms: 3000 },
  { kind: 'hold_webhook', probability: 0.05 },
];

const HURRY_EVERY_MS = 2000;

/** Connects one of each through the office's form, as its owner would. */
export async function connectStores(cluster: Cluster, catalog: Catalog, options: Options) {
  const { db } = cluster;
  const standIns: Record<string, StandIn> = {};
  const ids: Record<string, number> = {};
  let isCalm = false;
  let isOver = false;
  const close = async () => {
    isOver = true;
    await Promise.all(Object.values(standIns).map((store) => store.close()));
  };

  try {
    await createUser(db, OWNER);
    const owner = newCustomer({ url: cluster.url });
    await owner.visit('/office/sign-in', { email: OWNER.email, password: OWNER.password });
    for (const [i, [kind, start]] of Object.entries(STAND_INS).entries()) {
      const store = await start({ currency: 'GBP', taxRate: 0.2, hasTrackingPlugin: true });
      standIns[kind] = store;
      for (const { sku, price } of catalog.products)
        store.addProduct({ title: `Goods ${sku}.`, variants: [{ sku, price }] });
      const form = { ...store.credentials, name: kind, mayBePrivate: true, refundsAutomatically: true };
      const { path, text } = await owner.visit(`/office/channels/new/${kind}`, form);
      if (store.webhooks().length === 0) throw new Error(`${kind} could not be connected: ${text}`);
      ids[kind] = Number(path.split('/').at(-1));
      for (const fault of FAULTS) store.disturb({ ...fault, seed: options.seed + i });
    }
  } catch (error) {
    await close();
    throw error;
  }

  /**
   * Brings forward the times that the shop has stored, so that a small run need not wait minutes for them. A write's
   * pause is cut only in the calm, when no frozen worker can still be about to send it.
   */
  async function hurry() {
    if (isCalm) {
      await db`update store_writes set tried_at = tried_at - interval '1 minute' where tried_at < now() - interval '3 seconds'`;
      await db`update store_orders set revisit_at = now() where revisit_at > now()`;
    }
    await db`update store_jobs set due_at = now() where due_at > now() + interval '2 seconds' and due_at < now() + interval '26 seconds'`;
    for (const id of Object.values(ids)) await checkStoreNow(db, requireRunning(await readStore(db, id)));
  }
  void (async () => {
    // It fails while PostgreSQL is down.
    while (options.hurries && !isOver) await Promise.allSettled([hurry(), sleep(HURRY_EVERY_MS)]);
  })();

  return {
    standIns,
    close,

    /** Each store goes down for as long as a freeze a third of the way through, and loses its webhooks at two thirds. */
    reach(order: number): void {
      const isAt = (share: number) => order === Math.floor(options.storeOrders * share);
      for (const store of Object.values(standIns)) {
        if (isAt(1 / 3)) store.disturb({ kind: 'down', until: new Date(Date.now() + options.freezeSeconds * 1000) });
        if (isAt(2 / 3)) store.loseWebhooks();
      }
    },

    /** Ends every fault, and returns how often each was triggered. */
    async calm(): Promise<Record<string, number>> {
      const struck = Object.values(standIns).flatMap((store) => store.struck);
      for (const store of Object.values(standIns)) store.calm();
      isCalm = true;
      // The shop's own check of its webhooks is up to 15 minutes away.
      await db`update stores set webhooks_due_at = now()`;
      return Object.fromEntries(FAULTS.map(({ kind }) => [kind, struck.filter((one) => one === kind).length]));
    },

    /** The stores' own records. */
    records: () =>
      Object.entries(standIns).map(([kind, store]) => ({
        kind,
        account: accountOf(ids[kind]).code,
        orders: store.orders(),
      })),

    /** What either side has yet to hear from the other. */
    async unfinished(): Promise<string[]> {
      const waiting = await db`
        select 'order ' || reference || ' is still to be read: ' || coalesce(last_error, 'no error') as what from store_jobs
        union all select 'the ' || kind || ' of order ' || order_id || ' is waiting' from store_writes where status = 'waiting'
        union all select 'the ' || kind || ' of order ' || order_id || ' was refused: ' || refusal
        from store_writes join paid_orders using (order_id)
        where store_writes.status = 'refused' and report ->> 'isCancelled' = 'false'
        union all select 'order ' || order_id || ' is still owed ' || owed from paid_orders where owed > 0 or unsupplied <> '[]'`;
      const known = await db`
        select channel_id, report ->> 'number' as name, (report -> 'isCancelled')::boolean as cancelled,
          jsonb_array_length(report -> 'refunds') as refunds
        from paid_orders`;
      const behind = known.flatMap(({ channelId, name, cancelled, refunds }) => {
        const kind = Object.keys(ids).find((one) => ids[one] === channelId);
        const order = standIns[kind].orders().find((one) => one.name === name);
        const isKnown = order.cancelled === cancelled && order.refunds.length === refunds;
        return isKnown ? [] : `the shop has not heard the last of ${kind} order ${name}`;
      });
      const deaf = Object.keys(standIns).filter((kind) => standIns[kind].webhooks().length === 0);
      return [...waiting.map(({ what }) => what), ...behind, ...deaf.map((kind) => `${kind} has no webhooks`)];
    },
  };
}

export type Stores = Awaited<ReturnType<typeof connectStores>>;
