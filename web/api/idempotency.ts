import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { answerOnce, type StoredAnswer, storedAnswer } from '../../shop/foundation/access/api-answers.ts';
import type { Transaction } from '../../shop/foundation/database/connection.ts';
import type { Services } from '../services.ts';

/** What a write does inside its transaction. */
export type Effect<Result> = (tx: Transaction) => Promise<Result>;

export const keyHeader = z.looseObject({
  'idempotency-key': z
    .string()
    .regex(/^[ -~]{1,255}$/, 'Give a key of 1 to 255 printable ASCII characters')
    .optional()
    .describe('A repeat of the request under the same key gets the first answer and changes nothing'),
});

/** Commits a request's effect, unless its key has been answered. A replay prepares nothing, so it needs no gateway. */
export async function commitOnce(
  { db, decide }: Services,
  { bearer, headers, method, routeOptions, params, query, body }: FastifyRequest,
  prepare: () => Promise<Effect<string>>,
): Promise<StoredAnswer> {
  const key = headers['idempotency-key'];
  if (typeof key !== 'string') return { body: await decide(await prepare()), isReplay: false };
  // Validation has put the fields in its schemas' order, so a repeat matches however its JSON is laid out.
  const request = { actor: bearer, key, content: JSON.stringify([method, routeOptions.url, params, query, body]) };
  const stored = await storedAnswer(db, request);
  if (stored) return stored;
  const effect = await prepare();
  return decide((tx) => answerOnce(tx, request, () => effect(tx)));
}
