import type { IncomingHttpHeaders } from 'node:http';
import { isPublicAddress, type PublicRequest, publicHttp, RequestFailure } from '../public-http.ts';
import { StoreOutage, StoreThrottled } from './errors.ts';

const LIMITS = { timeoutMs: 20_000, maxBytes: 20 * 2 ** 20 };

export interface StoreRequest extends Pick<PublicRequest, 'url' | 'body' | 'headers'> {
  method: NonNullable<PublicRequest['method']>;
  /** A 5xx status that this store also refuses with, and which is therefore returned. */
  expectedStatus?: number;
}

export interface StoreAnswer {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

/**
 * A connector's only way to its store. It follows no redirect, since the request carries credentials.
 * No answer, 408 and 5xx throw `StoreOutage`, and 429 throws `StoreThrottled`. Any other status is returned.
 */
export type StoreHttp = (request: StoreRequest) => Promise<StoreAnswer>;

export function storeHttp({ mayBePrivate }: { mayBePrivate: boolean }): StoreHttp {
  const send = publicHttp(mayBePrivate ? () => true : isPublicAddress);
  return async ({ expectedStatus, ...request }) => {
    const { status, headers, body } = await send({ ...request, ...LIMITS, readsErrors: true }).catch((error) => {
      throw error instanceof RequestFailure ? new StoreOutage(`${error.message}.`) : error;
    });
    if (status === 429) throw new StoreThrottled(1000 * Number(headers['retry-after']) || undefined);
    if (status === 408 || (status >= 500 && status !== expectedStatus))
      throw new StoreOutage(`The store answered ${status}.`);
    return { status, headers, text: body.toString() };
  };
}
