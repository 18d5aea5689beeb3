/** Downloads a large file to disk from an address that somebody typed, under the same guard as `publicHttp`. */
import { createWriteStream } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { type AddressCheck, isPublicAddress, REDIRECTS, RequestFailure, send, webAddress } from './public-http.ts';

export interface Download {
  url: string;
  /** For Basic authentication. It is sent to no other origin than that of `url`. */
  login?: { username: string; password: string } | undefined;
  to: string;
  maxBytes: number;
  timeoutMs: number;
}

const MEANINGS: Record<number, string> = {
  401: ', so it needs a login or has refused the one given',
  403: ', so it does not allow this download',
  404: ', so it has no file at that address',
};
const MAX_REDIRECTS = 5;

/** Answers when the server says that the file was last changed. No failure's message quotes more than the host. */
export async function publicDownload(download: Download, allows: AddressCheck): Promise<Date | undefined> {
  const signal = AbortSignal.timeout(download.timeoutMs);
  try {
    const answer = await follow(download, allows, signal);
    await save(answer, download).finally(() => answer.destroy());
    const modifiedAt = Date.parse(answer.headers['last-modified'] ?? '');
    return Number.isNaN(modifiedAt) ? undefined : new Date(modifiedAt);
  } catch (error) {
    if (error instanceof RequestFailure) throw error;
    if (signal.aborted) throw new RequestFailure(`No whole file came in ${download.timeoutMs / 1000} seconds`, true);
    const code = error instanceof Error && 'code' in error ? error.code : 'no answer';
    if (code === 'ECONNRESET') throw new RequestFailure('The download was cut short', true);
    if (/CERT|_LEAF_/.test(String(code))) throw new RequestFailure(`The server's certificate is not trusted (${code})`);
    throw new RequestFailure(`The server could not be reached (${code})`, true);
  }
}

async function follow(download: Download, allows: AddressCheck, signal: AbortSignal): Promise<IncomingMessage> {
  const { login } = download;
  const first = webAddress(download.url);
  const authorization = login && `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`;
  let url = first;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const headers: Record<string, string> = authorization && url.origin === first.origin ? { authorization } : {};
    const answer = await send(url, { headers }, url.protocol === 'https:' ? allows : ownNetwork(allows), signal).catch(
      (error: unknown) => {
        if (url.protocol === 'https:' || !(error instanceof RequestFailure)) throw error;
        throw new RequestFailure(`${url.hostname} cannot be used over plain http. Use a public https address`);
      },
    );
    const {
      statusCode: status = 0,
      headers: { location },
    } = answer;
    if (status === 200) return answer;
    answer.destroy();
    if (!location || !REDIRECTS.includes(status))
      throw new RequestFailure(
        `The server answered ${status}${MEANINGS[status] ?? ''}`,
        status >= 500 || status === 408 || status === 429,
      );
    url = webAddress(location, url);
  }
  throw new RequestFailure(`The address redirects more than ${MAX_REDIRECTS} times`);
}

/** Anybody on the way could change what comes over plain http, so that is only for a network that the operator has allowed. */
function ownNetwork(allows: AddressCheck): AddressCheck {
  return (address) => allows(address) && !isPublicAddress(address);
}

async function save(answer: IncomingMessage, { to, maxBytes }: Download): Promise<void> {
  async function* limited(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (Math.max(size, Number(answer.headers['content-length'] ?? 0)) > maxBytes)
        throw new RequestFailure(`The file is larger than ${maxBytes / 2 ** 20} MB`);
      yield chunk;
    }
  }
  await pipeline(answer, limited, createWriteStream(to));
}
