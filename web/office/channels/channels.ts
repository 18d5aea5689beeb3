/** The stores that are connected: their list, each one's page, and its buttons. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { STORE_KINDS } from '../../../gateways/stores/kinds.ts';
import { kindNamed } from '../../../gateways/stores/open.ts';
import { readHealth } from '../../../shop/exchange/connections/log.ts';
import { askForCatalog, cancelCatalogRead, findCatalogRead } from '../../../shop/exchange/stores/catalog.ts';
import { countWaitingOrders, dismissJob, retryJob } from '../../../shop/exchange/stores/jobs.ts';
import { askForRefund } from '../../../shop/exchange/stores/refunds.ts';
import {
  listStores,
  readStore,
  requireRunning,
  type StoreRecord,
  storePath,
} from '../../../shop/exchange/stores/stores.ts';
import { checkStoreNow } from '../../../shop/exchange/stores/work.ts';
import { leaveWrite, retryWrite } from '../../../shop/exchange/stores/writes.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import type { Transaction } from '../../../shop/foundation/database/connection.ts';
import { userOf } from '../../access/session.ts';
import { handleButton } from '../../forms/editors.ts';
import { idParam, param } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { ATTENTION } from '../attention.ts';
import { readStatus } from '../connections/connections.ts';
import { connectingPages } from './connecting.ts';

/** A small catalog is read sooner, so its owner never sees the page that says to wait. */
const WAIT_FOR_CATALOG_MS = 6000;

type Act = (tx: Transaction, store: StoreRecord, itemId: number) => Promise<void>;

const AGAIN = 'It is being tried again. If it fails again, it stays on this list.';
const ATTENTION_BUTTONS: [path: string, notice: string, act: Act][] = [
  ['jobs/:itemId/retry', AGAIN, (tx, store, id) => retryJob(tx, requireRunning(store), id)],
  [
    'jobs/:itemId/dismissal',
    'The order is left alone until it changes again.',
    (tx, { id }, job) => dismissJob(tx, id, job),
  ],
  ['writes/:itemId/retry', AGAIN, (tx, store, id) => retryWrite(tx, requireRunning(store), id)],
  ['writes/:itemId/dismissal', 'Waybill will not try it again.', (tx, { id }, write) => leaveWrite(tx, id, write)],
];

export async function channels(section: FastifyInstance, services: Services): Promise<void> {
  const { db } = services;
  const storeOf = (request: FastifyRequest): Promise<StoreRecord> => readStore(db, idParam(request));
  const labelOf = ({ kind }: StoreRecord): string => kindNamed(kind)?.label ?? kind;
  connectingPages(section, services);

  section.get('/', async (_request, reply) => {
    const stores = await Promise.all(
      (await listStores(db)).map(async (store) => ({
        ...store,
        label: labelOf(store),
        health: store.connectionId && (await readHealth(db, store.connectionId)),
      })),
    );
    return page(reply, 'office/channels/list', { stores, kinds: STORE_KINDS });
  });

  section.get('/:id', async (request, reply) => {
    const store = await storeOf(request);
    return page(reply, 'office/channels/store', {
      store,
      label: labelOf(store),
      status: store.connectionId && (await readStatus(db, store.connectionId, 15)),
      waiting: await countWaitingOrders(db, store.id),
    });
  });

  section.post('/:id/poll', async (request, reply) => {
    const store = await storeOf(request);
    const check = (): Promise<void> => db.begin((tx) => checkStoreNow(tx, requireRunning(store)));
    return handleButton(
      reply,
      storePath(store.id),
      check,
      'The store is being checked. Reload this page to see how it went.',
    );
  });

  section.post('/:id/catalog', async (request, reply) => {
    const store = await storeOf(request);
    const mayRun = store.connectionId !== null && !store.isPaused;
    return handleButton(reply, `${storePath(store.id)}${mayRun ? '/catalog' : ''}`, async () => {
      await db.begin((tx) => askForCatalog(tx, requireRunning(store), userOf(request)));
      for (const until = Date.now() + WAIT_FOR_CATALOG_MS; Date.now() < until; await sleep(100)) {
        const read = await findCatalogRead(db, store.id);
        if (!read || read.importId || read.hasNothingNew || read.error) return;
      }
    });
  });

  section.get('/:id/catalog', async (request, reply) => {
    const store = await storeOf(request);
    const read = await findCatalogRead(db, store.id);
    if (!store.connectionId || read?.userId !== userOf(request).id) return reply.redirect(storePath(store.id));
    if (read.importId) return reply.redirect(`/office/imports/${read.importId}`);
    if (read.hasNothingNew)
      return redirect(
        reply,
        storePath(store.id),
        `Nothing is new in the store's catalog. Products read: ${read.products}.`,
      );
    const { failures } = await readHealth(db, store.connectionId);
    const error = read.error ?? failures.find(({ topic }) => topic === 'Connection')?.error;
    if (!error && !store.isPaused) reply.header('refresh', '3');
    return page(reply, 'office/channels/catalog', { store, products: read.products, error });
  });

  section.post('/:id/catalog/cancellation', async (request, reply) => {
    const { id } = await storeOf(request);
    return handleButton(reply, storePath(id), () => cancelCatalogRead(db, id), 'The catalog is no longer being read.');
  });

  section.post('/orders/:number/refund', (request, reply) => {
    const number = param(request, 'number');
    const ask = (): Promise<void> => db.begin((tx) => askForRefund(tx, actorOf(userOf(request)), number));
    return handleButton(
      reply,
      `/office/orders/${encodeURIComponent(number)}`,
      ask,
      'The store is being asked to make the refund.',
    );
  });

  for (const [path, notice, act] of ATTENTION_BUTTONS) {
    section.post(`/:id/${path}`, async (request, reply) => {
      const store = await storeOf(request);
      return handleButton(reply, ATTENTION, () => db.begin((tx) => act(tx, store, idParam(request, 'itemId'))), notice);
    });
  }
}
