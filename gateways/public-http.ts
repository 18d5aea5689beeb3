/**
 * Requests to addresses that somebody typed or imported, which must not reach the shop's own network.
 * The check sits in the connection's own name look-up, so the address that passes is the one connected to.
 */
import { lookup } from 'node:dns';
import { request as http, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';

export const REDIRECTS = [301, 302, 303, 307, 308];
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

export interface PublicRequest {
  url: string;
  /** GET, or POST if there is a body, unless given. A request that names its method follows no redirect. */
  method?: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** With a body, no redirect is followed. */
  body?: string;
  headers?: Record<string, string>;
  /** Covers the whole request, including redirects and reading the response body. */
  timeoutMs: number;
  /** The largest response body allowed. With 0 the body is not read. */
  maxBytes: number;
  maxRedirects?: number;
  /** Whether to read the body of an answer that is not a success. */
  readsErrors?: boolean;
}

/** An answer of any status. */
export interface PublicAnswer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export type PublicHttp = (request: PublicRequest) => Promise<PublicAnswer>;
export type AddressCheck = (address: string) => boolean;

/**
 * The request got no response. The message is safe to show to users, and `isRetryable` says whether a retry could
 * succeed.
 */
export class RequestFailure extends Error {
  readonly isRetryable: boolean;

  constructor(message: string, isRetryable = false) {
    super(message);
    this.name = 'RequestFailure';
    this.isRetryable = isRetryable;
  }
}

/** False for private, loopback, link-local, multicast and reserved addresses, and for IPv4 wrapped in IPv6. */
export function isPublicAddress(address: string): boolean {
  if (!isIP(address) || !ipaddr.isValid(address)) return false;
  const parsed = ipaddr.parse(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_IPV6));
}

/** Accepts public addresses, and those in these ranges, such as `10.8.0.0/16` or `127.0.0.1`. */
export function publicOrWithin(ranges: string[]): AddressCheck {
  const allowed = ranges.map((range) =>
    ipaddr.parseCIDR(range.includes('/') ? range : `${range}/${isIP(range) === 4 ? 32 : 128}`),
  );
  return (address) =>
    isPublicAddress(address) ||
    (isIP(address) > 0 &&
      ipaddr.isValid(address) &&
      ipaddr.subnetMatch(ipaddr.parse(address), { allowed }, 'other') === 'allowed');
}

/** A client that connects only to addresses that `allows` accepts, and throws only `RequestFailure`. */
export function publicHttp(allows: AddressCheck = isPublicAddress): PublicHttp {
  return async (request) => {
    const signal = AbortSignal.timeout(request.timeoutMs);
    try {
      return await follow(request, allows, signal);
    } catch (error) {
      if (error instanceof RequestFailure) throw error;
      if (signal.aborted) throw new RequestFailure(`No whole answer came in ${request.timeoutMs / 1000} seconds`, true);
      const cause = error instanceof Error && 'code' in error ? error.code : error;
      throw new RequestFailure(`The server could not be reached (${cause})`, true);
    }
  };
}

async function follow(request: PublicRequest, allows: AddressCheck, signal: AbortSignal): Promise<PublicAnswer> {
  const { maxBytes, maxRedirects = 5 } = request;
  let url = webAddress(request.url);
  for (let redirects = 0; redirects <= maxRedirects; redirects++) {
    const answer = await send(url, request, allows, signal);
    try {
      const { statusCode: status = 0, headers } = answer;
      if (!headers.location || !REDIRECTS.includes(status) || request.body !== undefined || request.method) {
        const isWanted = maxBytes > 0 && (request.readsErrors || (status >= 200 && status < 300));
        return { status, headers, body: isWanted ? await readBody(answer, maxBytes) : Buffer.alloc(0) };
      }
      url = webAddress(headers.location, url);
    } finally {
      answer.destroy();
    }
  }
  throw new RequestFailure(`The address redirects more than ${maxRedirects} times`);
}

export function webAddress(address: string, base?: URL): URL {
  const url = URL.parse(address, base?.href);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new RequestFailure('The address is not an http or https address');
}

export function send(
  url: URL,
  request: Pick<PublicRequest, 'method' | 'body' | 'headers'>,
  allows: AddressCheck,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  // A host that is an IP address skips the DNS look-up, so it is checked here.
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (isIP(host) && !allows(host)) throw notPublic(host);
  const { body, headers } = request;
  const options = {
    method: request.method ?? (body === undefined ? 'GET' : 'POST'),
    headers: { 'user-agent': 'Waybill', ...headers },
    // A pooled connection or a proxy would bypass the checked look-up.
    agent: false,
    lookup: checkedLookup(allows),
    signal,
  };
  return new Promise((resolve, reject) => {
    (url.protocol === 'https:' ? https : http)(url, options, resolve).on('error', reject).end(body);
  });
}

export function checkedLookup(allows: AddressCheck): LookupFunction {
  return (host, options, answer) =>
    lookup(host, options, (error, found, family) => {
      if (error) return answer(error, '');
      const addresses = typeof found === 'string' ? [found] : found.map(({ address }) => address);
      return addresses.every((address) => allows(address)) ? answer(null, found, family) : answer(notPublic(host), '');
    });
}

export function notPublic(host: string): RequestFailure {
  return new RequestFailure(`${host} is not a public address`);
}

async function readBody(answer: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const tooLarge = new RequestFailure(`The answer is larger than ${Number((maxBytes / 2 ** 20).toPrecision(3))} MB`);
  if (Number(answer.headers['content-length']) > maxBytes) throw tooLarge;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of answer) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
