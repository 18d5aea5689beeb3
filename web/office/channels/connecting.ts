/** The forms that connect a store, change it and disconnect it. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { isPublicAddress } from '../../../gateways/public-http.ts';
import { StoreError } from '../../../gateways/stores/errors.ts';
import { kindNamed, openStore } from '../../../gateways/stores/open.ts';
import type { StoreKind } from '../../../gateways/stores/store.ts';
import { connectStore, disconnectStore, saveStore } from '../../../shop/exchange/stores/connecting.ts';
import { countWaitingOrders } from '../../../shop/exchange/stores/jobs.ts';
import {
  type Access,
  isConnected,
  readAccess,
  readStore,
  type StoreRecord,
  storePath,
} from '../../../shop/exchange/stores/stores.ts';
import { keepWebhooks } from '../../../shop/exchange/stores/webhooks.ts';
import { UnreadableCredentials } from '../../../shop/foundation/credentials/vault.ts';
import { text } from '../../../shop/foundation/fields.ts';
import { found, parse } from '../../../shop/foundation/refusal.ts';
import { setSlipName, slipNameOf } from '../../../shop/orders/paid-orders/channels.ts';
import { type Form, formOf, idParam, param, submit } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { readStoreForm, tryAccess } from './access.ts';

interface Subject {
  kind: StoreKind;
  store?: StoreRecord;
  saved?: Access;
}

const slipForm = z.object({ slipName: text('the name on packing slips', 100).nullable() });

export function connectingPages(section: FastifyInstance, { db, vault }: Services): void {
  const newOf = (request: FastifyRequest): Subject => ({ kind: found(kindNamed(param(request, 'kind')), 'The page') });

  section.get('/new/:kind', (request, reply) => showForm(reply, newOf(request), formOf()));

  section.post('/new/:kind', (request, reply) => {
    const subject = newOf(request);
    return submit(
      reply,
      async (values) => {
        const { name, access, choices } = readStoreForm(subject.kind, values);
        const ownName = await tryAccess(access);
        const id = await db.begin(async (tx) => {
          const id = await connectStore(tx, vault, name ?? ownName, access, choices);
          await setSlipName(tx, id, ownName);
          return id;
        });
        return finish(reply, id, access, 'The store is connected.');
      },
      (form) => showForm(reply, subject, form),
    );
  });

  section.get('/:id/details', async (request, reply) => {
    const subject = await storedOf(request);
    const { address, mayBePrivate, sendsStock, refundsAutomatically } = subject.store;
    const shown = subject.kind.fields.filter(({ isSecret }) => !isSecret);
    const values = Object.fromEntries(shown.map(({ name }) => [name, subject.saved?.values[name]]));
    const slipName = (await slipNameOf(db, subject.store.id)) ?? '';
    return showForm(
      reply,
      subject,
      formOf({ address, mayBePrivate, sendsStock, refundsAutomatically, slipName, values }),
    );
  });

  section.post('/:id/details', async (request, reply) => {
    const subject = await storedOf(request);
    const { kind, store, saved } = subject;
    return submit(
      reply,
      async (values) => {
        const { access, choices } = readStoreForm(kind, values, saved);
        const { slipName } = parse(slipForm, { slipName: values.slipName?.trim() || null });
        // A choice can be changed while the store is down.
        if (JSON.stringify(access) !== JSON.stringify(saved)) await tryAccess(access);
        await db.begin(async (tx) => {
          await saveStore(tx, vault, store.id, access, choices);
          await setSlipName(tx, store.id, slipName);
        });
        return finish(
          reply,
          store.id,
          access,
          isConnected(store) ? 'The changes are saved.' : 'The store is connected.',
        );
      },
      (form) => showForm(reply, subject, form),
    );
  });

  section.get('/:id/disconnection', async (request, reply) => {
    const store = await readStore(db, idParam(request));
    return page(reply, 'office/channels/disconnection', { store, waiting: await countWaitingOrders(db, store.id) });
  });

  section.post('/:id/disconnection', async (request, reply) => {
    const { store, saved } = await storedOf(request);
    await db.begin((tx) => disconnectStore(tx, store.id));
    const { webhookUrl } = store;
    const isTidy = !webhookUrl || (saved && (await succeeds(() => openStore(saved).removeWebhooks(webhookUrl))));
    if (isTidy) return redirect(reply, storePath(store.id), 'The store is disconnected.');
    const warning = 'The store is disconnected, but its webhooks could not be removed. Delete them in the store.';
    return redirect(reply, storePath(store.id), warning, 'warning');
  });

  async function storedOf(request: FastifyRequest): Promise<Subject & { store: StoreRecord }> {
    const store = await readStore(db, idParam(request));
    const kind = found(kindNamed(store.kind), 'This kind of store');
    if (!isConnected(store)) return { kind, store };
    const saved = await readAccess(db, vault, store).catch((error: unknown) => {
      if (!(error instanceof UnreadableCredentials)) throw error;
      return undefined;
    });
    return { kind, store, saved };
  }

  /** The store is saved first, because it may call a new webhook at once. The worker tries again whatever fails here. */
  async function finish(reply: FastifyReply, id: number, access: Access, notice: string): Promise<FastifyReply> {
    const store = await readStore(db, id);
    const hasWebhooks =
      isConnected(store) && (await succeeds(() => keepWebhooks(db, store, openStore(access), isPublicAddress)));
    if (hasWebhooks) return redirect(reply, storePath(id), notice);
    return redirect(
      reply,
      storePath(id),
      `${notice} Its webhooks could not be set up yet, so it is only polled.`,
      'warning',
    );
  }
}

function showForm(reply: FastifyReply, { kind, store, saved }: Subject, form: Form): Promise<FastifyReply> {
  return page(reply, 'office/channels/form', { kind, store, form, savedFields: Object.keys(saved?.values ?? {}) });
}

async function succeeds(call: () => Promise<void>): Promise<boolean> {
  try {
    await call();
    return true;
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    return false;
  }
}
