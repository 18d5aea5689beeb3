import { setTimeout as sleep } from 'node:timers/promises';
import Stripe from 'stripe';
import { httpClientWithDeadline } from './deadline.ts';
import { GatewayOutage } from './types.ts';

export const API_VERSION = '2026-12-16.endive';

export interface StripeSettings {
  secretKey: string;
  webhookSecret: string;
  /** A port on loopback to call instead of Stripe. */
  port?: number | undefined;
  timeoutMs?: number | undefined;
  completesWithinMs?: number | undefined;
}

export type StripeError = InstanceType<typeof Stripe.errors.StripeError>;

/** Converts an expected error to a value, such as a decline. If it returns `undefined`, the error is an outage. */
type ErrorMapper<Value> = (error: StripeError) => Value | undefined;

const BACK_OFF_MS = [100, 300, 900];
/** Answers that Stripe keeps under the key. A 502 or 503 never reached the part of Stripe that keeps them. */
const STORED = [400, 402, 404, 500];

export function stripeClient({ secretKey, port, timeoutMs = 10_000 }: StripeSettings): Stripe {
  return new Stripe(secretKey, {
    apiVersion: API_VERSION,
    telemetry: false,
    // The package still repeats a request once, under the same key, when its kept-alive connection is reset.
    maxNetworkRetries: 0,
    timeout: timeoutMs,
    httpClient: httpClientWithDeadline(),
    ...(port === undefined ? {} : { host: '127.0.0.1', port, protocol: 'http' }),
  });
}

export function read<Answer, Value = never>(
  purpose: string,
  request: () => Promise<Answer>,
  mapError?: ErrorMapper<Value>,
): Promise<Answer | Value> {
  return send(purpose, request, mapError, []);
}

export function write<Answer, Value = never>(
  purpose: string,
  request: () => Promise<Answer>,
  mapError?: ErrorMapper<Value>,
): Promise<Answer | Value> {
  return send(purpose, request, mapError, STORED);
}

async function send<Answer, Value>(
  purpose: string,
  request: () => Promise<Answer>,
  mapError: ErrorMapper<Value> | undefined,
  spendsKey: number[],
): Promise<Answer | Value> {
  for (let tries = 0; ; tries++) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof Stripe.errors.StripeError)) throw error;
      const pause = isBusy(error) ? BACK_OFF_MS[tries] : undefined;
      if (pause !== undefined) {
        await sleep(pause * (0.5 + Math.random()));
        continue;
      }
      const value = isBusy(error) ? undefined : mapError?.(error);
      if (value !== undefined) return value;
      throw outageFrom(error, purpose, !isBusy(error) && spendsKey.includes(error.statusCode ?? 0));
    }
  }
}

/** Rate limited, waiting for a lock, or another request with the same idempotency key is still running. */
function isBusy({ statusCode, code }: StripeError): boolean {
  return statusCode === 429 || statusCode === 409 || code === 'rate_limit' || code === 'lock_timeout';
}

/** Stripe understood the request and would not do it, so repeating it is no use. */
export function isRefusal({ statusCode = 0, rawType }: StripeError): boolean {
  return [400, 402, 404].includes(statusCode) && rawType !== 'idempotency_error';
}

/** After a change of keys, every earlier id is missing for good. */
export function isMissing({ code }: StripeError): boolean {
  return code === 'resource_missing' || code === 'livemode_mismatch';
}

export function nullIfMissing(error: StripeError): null | undefined {
  return isMissing(error) ? null : undefined;
}

export function outageFrom(error: StripeError, purpose: string, keySpent: boolean): GatewayOutage {
  return new GatewayOutage(`The payment gateway could not ${purpose}: ${causeOf(error)}`, keySpent);
}

function causeOf({ statusCode, code, rawType, param, requestId, message }: StripeError): string {
  if (statusCode === undefined) return 'no reply came';
  if (statusCode === 401) return 'it refused the API key';
  const codes = [`HTTP ${statusCode}`, code ?? rawType, param, requestId].filter(Boolean).join(', ');
  // Stripe quotes a bad value, and an e-mail address is the only personal one that it is sent.
  return message && param !== 'email' ? `${codes}. It said: ${withoutSecrets(message)}` : codes;
}

function withoutSecrets(message: string): string {
  const words = message.slice(0, 2000).split(/[\s\p{Cc}]+/u);
  return words
    .map((word) => (/@|\b([sr]k|whsec)_|_secret_/.test(word) ? '[hidden]' : word))
    .join(' ')
    .slice(0, 400)
    .replace(/\p{Cs}/gu, '');
}

/** A replayed response shows the state at the time of the first request, perhaps a day ago. */
export function wasReplayed(answer: Stripe.Response<object>): boolean {
  return answer.lastResponse.headers['idempotent-replayed'] === 'true';
}

/** The entry for a status, or nothing for one that Stripe has added since. */
export function entryFor<Entry>(table: Record<string, Entry>, status: string | null): Entry | undefined {
  return status !== null && Object.hasOwn(table, status) ? table[status] : undefined;
}

export function idOf(object: string | { id: string }): string {
  return typeof object === 'string' ? object : object.id;
}

/** The object in a field that the request asked to have expanded. */
export function expanded<Expanded extends object>(field: string | Expanded | null): Expanded | undefined {
  return typeof field === 'string' || field === null ? undefined : field;
}

/**
 * Walks a list page by page, so that each request is backed off and reported like any other. A customer or a charge
 * that the gateway does not know has an empty list.
 */
export async function* each<Item extends { id: string }>(
  purpose: string,
  list: (page: Stripe.PaginationParams) => Promise<Stripe.ApiList<Item>>,
): AsyncGenerator<Item> {
  let after: string | undefined;
  do {
    const page: Stripe.ApiList<Item> | null = await read(
      purpose,
      () => list({ limit: 100, starting_after: after }),
      after ? undefined : nullIfMissing,
    );
    if (!page) return;
    yield* page.data;
    after = page.has_more ? page.data.at(-1)?.id : undefined;
  } while (after);
}
