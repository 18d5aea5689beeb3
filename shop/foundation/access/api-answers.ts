/** The answers given to API requests that carried an Idempotency-Key, so that a repeat has no second effect. */
import type { Sql, Transaction } from '../database/connection.ts';
import { invalid } from '../refusal.ts';
import { hashOf } from '../secrets.ts';
import type { Bearer } from './api-tokens.ts';

export interface KeyedRequest {
  actor: Bearer;
  key: string;
  /** Everything that was asked for, so that the key cannot be used to ask for something else. */
  content: string;
}

export interface StoredAnswer {
  body: string;
  isReplay: boolean;
}

/**
 * Claims the key, acts and stores the answer, all in the caller's transaction, so a refusal leaves the key free.
 * A concurrent repeat waits at the claim until that transaction ends, then reads the answer or acts itself.
 */
export async function answerOnce(
  tx: Transaction,
  request: KeyedRequest,
  act: () => Promise<string>,
): Promise<StoredAnswer> {
  const caller = callerOf(request.actor);
  const claim = await tx`
    insert into api_answers (caller, key, request_hash) values (${caller}, ${request.key}, ${hashOf(request.content)})
    on conflict do nothing`;
  if (claim.count === 0) return (await storedAnswer(tx, request)) ?? answerOnce(tx, request, act);
  const body = await act();
  await tx`update api_answers set body = ${body} where caller = ${caller} and key = ${request.key}`;
  return { body, isReplay: false };
}

export async function storedAnswer(sql: Sql, { actor, key, content }: KeyedRequest): Promise<StoredAnswer | undefined> {
  const [stored] = await sql<{ requestHash: Buffer; body: string }[]>`
    select request_hash, body from api_answers where caller = ${callerOf(actor)} and key = ${key}`;
  if (!stored) return undefined;
  if (stored.requestHash.equals(hashOf(content))) return { body: stored.body, isReplay: true };
  throw invalid('Idempotency-Key', 'This Idempotency-Key has already been used for a different request.');
}

/** Keys belong to the person and not to the token, so a retry still counts after the token has been replaced. */
function callerOf(actor: Bearer): string {
  // A partner is known by its token alone.
  if (actor.role === 'partner') return `token ${actor.tokenId}`;
  return actor.role === 'supplier' ? `supplier ${actor.supplierId}` : actor.role;
}
