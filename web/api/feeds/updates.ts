import type { Readable } from 'node:stream';
import { errorCodes, type FastifyInstance, type FastifyRequest } from 'fastify';
import { z } from 'zod';
import { applyUpdate } from '../../../shop/exchange/feeds/update.ts';
import { type CatalogUpdate, readUpdate } from '../../../shop/exchange/feeds/update-document.ts';
import { invalid } from '../../../shop/foundation/refusal.ts';
import type { Services } from '../../services.ts';
import { commitOnce, keyHeader } from '../idempotency.ts';
import { MAX_BODY_MEBIBYTES } from '../json.ts';
import { ANY_ERROR } from '../problems.ts';
import { xmlOf } from './xml-routes.ts';

const answer = z.object({ products: z.int(), variants: z.int() }).describe('How many of each the document named');

const schema = {
  operationId: 'updateCatalog',
  summary: "Change products' fields and prices, all or nothing",
  tags: ['feeds'],
  consumes: ['application/xml'],
  body: xmlOf('catalog-update'),
  querystring: z.strictObject({}),
  headers: keyHeader,
  response: { 200: { description: 'OK', content: { 'application/json': { schema: answer } } }, default: ANY_ERROR },
};

export function serveUpdates(area: FastifyInstance, services: Services): void {
  area.removeAllContentTypeParsers();
  area.addContentTypeParser('*', readBody);
  area.post<{ Body: CatalogUpdate | Record<string, never> }>(
    '/feeds/catalog-updates',
    { schema },
    async (request, reply) => {
      const { line, currency, entries } = request.body;
      if (!entries) throw invalid('', 'Send a <catalogUpdate> document as the body.');
      const { body, isReplay } = await commitOnce(
        services,
        request,
        async () => async (tx) => JSON.stringify(await applyUpdate(tx, { line, currency, entries })),
      );
      if (isReplay) reply.header('idempotent-replayed', 'true');
      return reply.type('application/json').send(body);
    },
  );
}

async function readBody({ headers }: FastifyRequest, payload: Readable): Promise<CatalogUpdate> {
  let size = 0;
  async function* unread(): AsyncGenerator<Buffer> {
    for await (const chunk of payload.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > MAX_BODY_MEBIBYTES * 2 ** 20) throw new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
      yield chunk;
    }
  }
  try {
    return await readUpdate(unread(), charsetOf(headers['content-type']));
  } catch (error) {
    // A client that is cut off while it is still sending may never see the answer.
    if (!(error instanceof errorCodes.FST_ERR_CTP_BODY_TOO_LARGE)) for await (const _ of unread());
    throw error;
  }
}

function charsetOf(type = 'none'): string | undefined {
  if (/^(application|text)\/xml\s*(;|$)/i.test(type)) return /;\s*charset="?([\w.-]+)/i.exec(type)?.[1];
  const message = `Send the body with "Content-Type: application/xml". Its type was ${type}.`;
  throw Object.assign(new Error(message), { statusCode: 415 });
}
