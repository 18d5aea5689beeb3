import type { FastifyInstance } from 'fastify';
import { openStore } from '../../gateways/stores/open.ts';
import { readAccess, readStoreByUid } from '../../shop/exchange/stores/stores.ts';
import { recordHint } from '../../shop/exchange/stores/work.ts';
import { explainInText } from '../failure.ts';
import { param } from '../forms/forms.ts';
import type { Services } from '../services.ts';

/** A store sends the whole order, and one of a few hundred lines comes to megabytes. */
const MAX_BYTES = 10 * 2 ** 20;

/** A webhook is only a hint. Nothing of it is kept but which order to read, and the store is answered at once. */
export async function storeWebhooks(scope: FastifyInstance, { db, vault }: Services): Promise<void> {
  // The signature is of the bytes as they were sent.
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', { parseAs: 'buffer', bodyLimit: MAX_BYTES }, (_request, body, done) =>
    done(null, body),
  );
  scope.setErrorHandler(explainInText);

  scope.post('/webhooks/stores/:key', { bodyLimit: MAX_BYTES }, async (request, reply) => {
    const store = await readStoreByUid(db, param(request, 'key'));
    const body = Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
    const hint = openStore(await readAccess(db, vault, store)).readWebhook(request.headers, body);
    if (!hint) return reply.code(401).send('The signature does not match.');
    await db.begin((tx) => recordHint(tx, store, hint));
    return reply.code(200).send();
  });
}
