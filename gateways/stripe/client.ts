import { setTimeout as sleep } from 'node:timers/promises';
import Stripe from 'stripe';
import { GatewayOutage } from './types.ts';

export const API_VERSION = '2026-12-16.endive';

export interface StripeSettings {
  secretKey: string;
  webhookSecret: string;
  /** A port on loopback to call instead of Stripe. */
  port?: number | undefined;
  timeoutMs?: number | undefined;
}

export type StripeError = InstanceType<typeof Stripe.errors.StripeError>;

/** Converts an expected error to a value, such as a decline. If it returns `undefined`, the error is an outage. */
type ErrorMapper<Value> = (error: StripeError) => Value | undefined;

/** Rate limited (429), or another request with the same idempotency key is still running (409). */
const BUSY = [429, 409];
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
      const status = error.statusCode ?? 0;
      const pause = BUSY.includes(status) ? BACK_OFF_MS[tries] : undefined;
      if (pause !== undefined) {
        await sleep(pause * (0.5 + Math.random()));
        continue;
      }
      const value = mapError?.(error);
      if (value !== undefined) return value;
      throw new GatewayOutage(
        `The payment gateway could not ${purpose}: ${causeOf(error)}`,
        spendsKey.includes(status),
      );
    }
  }
}

/** Built from codes alone, because Stripe's own messages can quote an e-mail address or part of a key. */
function causeOf({ statusCode, code, rawType, param, requestId }: StripeError): string {
  if (statusCode === undefined) return 'no reply came';
  if (statusCode === 401) return 'it refused the API key';
  return [`HTTP ${statusCode}`, code ?? rawType, param, requestId].filter(Boolean).join(', ');
}

/** A replayed response shows the state at the time of the first request, perhaps a day ago. */
export function wasReplayed(answer: Stripe.Response<object>): boolean {
  return answer.lastResponse.headers['idempotent-replayed'] === 'true';
}

export function idOf(object: string | { id: string }): string {
  return typeof object === 'string' ? object : object.id;
}

/** The object in a field that the request asked to have expanded. */
export function expanded<Expanded extends object>(field: string | Expanded | null): Expanded | undefined {
  return typeof field === 'string' || field === null ? undefined : field;
}

/** Walks a list page by page, so that each request is backed off and reported like any other. */
export async function* each<Item extends { id: string }>(
  purpose: string,
  list: (page: Stripe.PaginationParams) => Promise<Stripe.ApiList<Item>>,
): AsyncGenerator<Item> {
  let after: string | undefined;
  do {
    const page = await read(purpose, () => list({ limit: 100, starting_after: after }));
    yield* page.data;
    after = page.has_more ? page.data.at(-1)?.id : undefined;
  } while (after);
}
