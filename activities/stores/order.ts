/** One job of a store's queue: reads an order, takes or follows it, and tells the store what it has yet to hear. */
import { CredentialsRefused, StoreRefusal, StoreThrottled } from '../../gateways/stores/errors.ts';
import type { Store, StoreRefund, StoreShipment } from '../../gateways/stores/store.ts';
import { recordExchange } from '../../shop/exchange/connections/log.ts';
import { type ClaimedJob, finishOrder, queueOrders, revisitOrder } from '../../shop/exchange/stores/jobs.ts';
import {
  lockOutgoing,
  type OutgoingOrder,
  planCompletion,
  planShipments,
} from '../../shop/exchange/stores/outgoing.ts';
import { NO_SUCH_ORDER, recordMissing, recordReading } from '../../shop/exchange/stores/reading.ts';
import { judgeRefund, planRefund } from '../../shop/exchange/stores/refunds.ts';
import type { ConnectedStore } from '../../shop/exchange/stores/stores.ts';
import {
  beginTry,
  recordMade,
  recordRefused,
  recordUnmade,
  type StoreWrite,
  withdrawWrite,
  writesOf,
} from '../../shop/exchange/stores/writes.ts';
import { WAYBILL } from '../../shop/foundation/access/actor.ts';
import type { Database } from '../../shop/foundation/database/connection.ts';
import { lockPaidOrder, recordHistory } from '../../shop/orders/paid-orders/paid-order.ts';

export interface StoreContext {
  db: Database;
  store: ConnectedStore;
  connector: Store;
}

/** `later`: it waits, and so do the order's later writes, which could be mistaken for it. */
type Outcome = { madeId: string | null } | 'later' | 'needless';

/** How soon to look again for something that another worker, or the store, is in the middle of. */
const SOON_MS = 3000;
const REFUND_REASON = 'These goods could not be supplied.';

export async function syncOrder(context: StoreContext, job: ClaimedJob): Promise<void> {
  const { db, store, connector } = context;
  const report = await connector.readOrder(job.reference);
  const orderId = await db.begin((tx) => (report ? recordReading(tx, store, job, report) : recordMissing(tx, job)));
  if (orderId !== undefined) {
    const order = await db.begin(async (tx) => {
      const locked = await lockOutgoing(tx, orderId);
      await planShipments(tx, store, locked);
      await planRefund(tx, store, locked);
      if (connector.completeOrder) await planCompletion(tx, locked);
      return { ...locked, writes: await writesOf(tx, orderId) };
    });
    for (const write of order.writes.filter(({ status }) => status === 'waiting')) {
      if (!report) await refuse(context, order, write, NO_SUCH_ORDER);
      else if (!(await settle(context, order, write))) break;
    }
  }
  await finishOrder(db, job);
}

/** Answers whether the write is out of the way. */
async function settle(context: StoreContext, order: OutgoingOrder, write: StoreWrite): Promise<boolean> {
  const { db, store } = context;
  const outcome = await SENDERS[write.kind](context, order, write).catch(async (error) => {
    if (!(error instanceof StoreRefusal)) throw error;
    await refuse(context, order, write, error.message);
  });
  if (outcome === undefined) return true;
  if (outcome === 'later') {
    await revisitOrder(db, order.id, Math.max(write.settlesInMs, SOON_MS));
    return false;
  }
  await db.begin(async (tx) => {
    const paid = await lockPaidOrder(tx, WAYBILL, order.id);
    // The next reading books a refund, and finds whatever follows from this write.
    await queueOrders(tx, store.id, [order.report.reference]);
    if (outcome === 'needless') return withdrawWrite(tx, write);
    if (!(await recordMade(tx, write, outcome.madeId))) return;
    const { topic, summary } = describe(order, write);
    await recordHistory(tx, paid, summary);
    await recordExchange(tx, store.connectionId, { topic, summary, outcome: 'done' });
  });
  if (outcome !== 'needless') write.madeId = outcome.madeId;
  return true;
}

type Sender = (context: StoreContext, order: OutgoingOrder, write: StoreWrite) => Promise<Outcome>;

const SENDERS: Record<StoreWrite['kind'], Sender> = {
  async shipment({ db, connector }, { report, writes }, write) {
    const { key, lines, parcels, revision, madeId } = write;
    const otherIds = writes.flatMap((other) => (other.kind === 'shipment' && other !== write && other.madeId) || []);
    const shipment: StoreShipment = {
      orderId: report.reference,
      key,
      lines,
      parcels: parcels ?? [],
      revision,
      otherIds,
    };
    if (madeId) return tryOnce(db, write, () => connector.correctShipment(madeId, shipment).then(() => madeId));
    const foundId = await connector.findShipment(shipment);
    return foundId ? { madeId: foundId } : tryOnce(db, write, () => connector.createShipment(shipment));
  },

  async refund({ db, connector }, order, write) {
    const verdict = judgeRefund(order, write);
    const refund: StoreRefund = {
      orderId: order.report.reference,
      key: write.key,
      lines: write.lines.map(({ id, quantity }) => ({ id, quantity })),
      includesShipping: verdict.is === 'due' && verdict.includesShipping,
      reason: REFUND_REASON,
    };
    const found = await connector.findRefund(refund);
    if (found) return { madeId: found.id };
    if (write.settlesInMs > 0 || verdict.is === 'early') return 'later';
    if (verdict.is === 'needless') return 'needless';
    if (verdict.is === 'unsafe') throw new StoreRefusal(verdict.why);
    return tryOnce(db, write, async () => (await connector.createRefund(refund)).id);
  },

  async completion({ connector }, { report }) {
    await connector.completeOrder?.(report.reference);
    return { madeId: null };
  },
};

async function tryOnce(db: Database, write: StoreWrite, call: () => Promise<string>): Promise<Outcome> {
  if (write.settlesInMs > 0 || !(await beginTry(db, write))) return 'later';
  try {
    return { madeId: await call() };
  } catch (error) {
    const didNothing = [StoreThrottled, CredentialsRefused, StoreRefusal].some((kind) => error instanceof kind);
    if (didNothing) await recordUnmade(db, write);
    throw error;
  }
}

async function refuse(
  { db, store }: StoreContext,
  order: OutgoingOrder,
  write: StoreWrite,
  why: string,
): Promise<void> {
  await db.begin(async (tx) => {
    const paid = await lockPaidOrder(tx, WAYBILL, order.id);
    await recordRefused(tx, write, why);
    if (write.refusal === why) return;
    await recordHistory(tx, paid, `A ${write.kind} could not be made in ${store.name}`);
    const summary = `Order ${order.report.number} could not be updated in the store. ${why}`;
    await recordExchange(tx, store.connectionId, { topic: describe(order, write).topic, outcome: 'warning', summary });
  });
}

function describe({ report: { number }, parts }: OutgoingOrder, write: StoreWrite): { topic: string; summary: string } {
  if (write.kind === 'refund')
    return { topic: 'Refunds', summary: `Goods of order ${number} that will not be sent were refunded.` };
  if (write.kind === 'completion') return { topic: 'Shipments', summary: `Order ${number} was marked as completed.` };
  const reference = parts.find(({ id }) => id === write.partId)?.reference;
  const summary = write.madeId
    ? `The tracking of part ${reference} was corrected in order ${number}.`
    : `The shipment of part ${reference} was added to order ${number}.`;
  return { topic: 'Shipments', summary };
}
