/** Calls to WooCommerce's REST API, version 3, with its answers checked and its errors translated. */
import { z } from 'zod';
import { CredentialsRefused, StoreOutage, StoreRefusal } from '../errors.ts';
import type { StoreAnswer, StoreRequest } from '../http.ts';
import type { StoreAccess } from '../store.ts';
import { signersFor } from './signing.ts';
import { plainText } from './text.ts';

/** The most that a page or a batch can hold. */
export const PAGE_SIZE = 100;

/** A refund that the gateway turns down is answered with 500, though nothing was done. */
const REFUND_REFUSED = 'woocommerce_rest_cannot_create_order_refund';
/** The key was seen and turned down. Any other 401 means that it may not have reached WooCommerce. */
const KEY_REFUSED = 'woocommerce_rest_authentication_error';

const errorBody = z.object({ code: z.string(), message: z.string() });

export type Query = Record<string, string | number>;

/** WooCommerce turned a request down, and gave a code for why. */
export class WooRefusal extends StoreRefusal {
  readonly code: string;

  constructor({ code, message }: z.infer<typeof errorBody>) {
    super(`WooCommerce answered: ${plainText(message).slice(0, 300)}`);
    this.code = code;
  }
}

export type WooApi = ReturnType<typeof wooApi>;

/** A path is taken to be under `wc/v3`, unless it starts with a slash. */
export function wooApi({ address, values, http }: StoreAccess) {
  const key = { consumerKey: values.consumerKey ?? '', consumerSecret: values.consumerSecret ?? '' };
  let signers = signersFor(address);
  let hasWritten = false;

  async function send(method: StoreRequest['method'], path: string, query: Query, body?: object): Promise<StoreAnswer> {
    let refusal: StoreAnswer | undefined;
    for (const signer of signers) {
      const url = new URL(`${address}/wp-json${path.startsWith('/') ? '' : '/wc/v3/'}${path}`);
      for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
      const headers = {
        accept: 'application/json',
        'cache-control': 'no-cache',
        ...(body && { 'content-type': 'application/json' }),
        ...signer(method, url, key),
      };
      const answer = await http({ method, url: url.href, headers, body: JSON.stringify(body), expectedStatus: 500 });
      if (answer.status >= 200 && answer.status < 300) {
        // The site's index is public, so an answer from it says nothing about the way of signing.
        if (path !== '/') signers = [signer, ...signers.filter((other) => other !== signer)];
        hasWritten ||= method !== 'GET';
        return answer;
      }
      refusal = answer;
      if (answer.status !== 401 || errorIn(answer)?.code === KEY_REFUSED) break;
    }
    const failure = failureOf(refusal, path);
    if (failure instanceof CredentialsRefused) hasWritten = false;
    throw failure;
  }

  async function page<Item>(path: string, item: z.ZodType<Item>, query: Query) {
    const answer = await send('GET', path, { per_page: PAGE_SIZE, ...query });
    const items = read(answer, z.array(item));
    const [number, size] = [Number(query.page ?? 1), Number(query.per_page ?? PAGE_SIZE)];
    // Some proxies drop the header. Then only a page that is not full shows the end.
    const pages = Number(answer.headers['x-wp-totalpages'] ?? (items.length < size ? number : number + 1));
    return { items, hasMore: number < pages };
  }

  return {
    page,
    /** The key has been allowed a write, and has been refused nothing since. */
    hasWritten: () => hasWritten,
    async get<Body>(path: string, shape: z.ZodType<Body>, query: Query = {}): Promise<Body> {
      return read(await send('GET', path, query), shape);
    },
    async all<Item>(path: string, item: z.ZodType<Item>, query: Query = {}): Promise<Item[]> {
      const found: Item[] = [];
      for (let number = 1; ; number++) {
        const { items, hasMore } = await page(path, item, { ...query, page: number });
        found.push(...items);
        if (!hasMore) return found;
      }
    },
    async write<Body>(method: 'POST' | 'PUT', path: string, body: object, shape: z.ZodType<Body>): Promise<Body> {
      return read(await send(method, path, {}, body), shape);
    },
    async delete(path: string): Promise<void> {
      await send('DELETE', path, { force: 'true' });
    },
  };
}

/** For a `catch`: gives null if WooCommerce refused with a code like this, and throws anything else again. */
export function nullIfRefused(code = /./): (error: unknown) => null {
  return (error) => {
    if (error instanceof WooRefusal && code.test(error.code)) return null;
    throw error;
  };
}

function read<Body>(answer: StoreAnswer, shape: z.ZodType<Body>): Body {
  const json = jsonIn(answer);
  if (json === undefined) throw new StoreOutage('The store answered with a web page, and not as WooCommerce does.');
  const { data, error } = shape.safeParse(json);
  if (!error) return data;
  const field = error.issues[0]?.path.filter((step) => typeof step === 'string').join('.');
  throw new StoreOutage(`Waybill could not read the store's answer${field ? `, at "${field}"` : ''}.`);
}

function jsonIn({ text }: StoreAnswer): unknown {
  try {
    // A theme's file that was saved with a byte order mark puts one before every answer, and `trim` removes it.
    return JSON.parse(text.trim());
  } catch {
    return undefined;
  }
}

function errorIn(answer: StoreAnswer) {
  return errorBody.safeParse(jsonIn(answer)).data;
}

function failureOf(answer: StoreAnswer | undefined, path: string): Error {
  const { status = 0, headers = {} } = answer ?? {};
  const error = answer && errorIn(answer);
  if (status >= 300 && status < 400) {
    const host = URL.parse(headers.location ?? '')?.origin ?? 'another address';
    return new StoreOutage(`The store redirects to ${host}. Give its address exactly as WordPress has it.`);
  }
  if (status === 401 || status === 403) {
    return new CredentialsRefused(
      error
        ? `WooCommerce refused the key: ${plainText(error.message).slice(0, 300)}`
        : `The store's host answered ${status}. A firewall or a password may be keeping Waybill from WooCommerce.`,
    );
  }
  if (status === 404 && !error) {
    return new StoreOutage(
      'WooCommerce was not found at this address. Check it, and that Settings > Permalinks in WordPress is not "Plain".',
    );
  }
  // This must not pass for "no such order", which would cancel one.
  if (error?.code === 'rest_no_route' && !path.startsWith('/')) {
    return new StoreOutage('WordPress answered, but WooCommerce is not active there.');
  }
  if (error && (status < 500 || error.code === REFUND_REFUSED)) return new WooRefusal(error);
  return new StoreOutage(`The store answered ${status}.`);
}
