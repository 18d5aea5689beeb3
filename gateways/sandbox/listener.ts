import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import qs from 'qs';
import { API_VERSION } from '../stripe/client.ts';
import { answerCall, type Call, type CallResponse, toResponse } from './calls.ts';
import type { Database } from './database.ts';
import { ApiError, invalid } from './errors.ts';
import { ROUTES } from './routes.ts';
import type { Log } from './types.ts';

const LONGEST_BODY = 100_000;
const LONGEST_KEY = 255;
const PATH = /^(\/v1\/(?:checkout\/)?\w+)(?:\/(\w+)(\/\w+)?)?$/;
const UNAVAILABLE = new ApiError(503, { type: 'api_error', message: 'The sandbox is unavailable. Try again.' });

/** Serves the API on a free loopback port until `closing` aborts, and answers with the port. */
export async function listen(db: Database, secretKey: string, closing: AbortSignal, log: Log): Promise<number> {
  const authorisation = digest(`Bearer ${secretKey}`);

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      if (!timingSafeEqual(digest(request.headers.authorization ?? ''), authorisation)) {
        throw new ApiError(401, { type: 'invalid_request_error', message: 'Invalid API key.' });
      }
      const { answer, fault } = await answerCall(db, await readCall(request, closing));
      if (fault?.kind === 'lose_reply') response.destroy();
      else if (fault?.kind !== 'hang') reply(response, answer);
    } catch (error) {
      if (!(error instanceof ApiError || closing.aborted))
        log.warn({ err: error }, 'The payment sandbox could not answer');
      reply(response, toResponse(error instanceof ApiError ? error : UNAVAILABLE));
    }
  }

  // Idle connections stay open, so that a call never meets one that is just closing.
  const server = createServer({ keepAliveTimeout: 0 }, serve).listen(0, '127.0.0.1');
  await once(server, 'listening');
  closing.addEventListener('abort', () => server.close().closeAllConnections());
  const address = server.address();
  if (address === null || typeof address === 'string') throw new Error('The payment sandbox has no port');
  return address.port;
}

async function readCall(request: IncomingMessage, closing: AbortSignal): Promise<Call> {
  const { pathname, search } = new URL(request.url ?? '/', 'http://127.0.0.1');
  const [, collection, id = '', action = ''] = PATH.exec(pathname) ?? [];
  const routeName = `${request.method} ${collection}${id && '/:id'}${action}`;
  const route = ROUTES[routeName];
  if (!route) throw new ApiError(404, { type: 'invalid_request_error', message: 'The sandbox has no such address.' });
  const { 'stripe-version': version = API_VERSION, 'idempotency-key': key } = request.headers;
  if (version !== API_VERSION) throw invalid(`The sandbox speaks only version ${API_VERSION}.`);
  if (key && key.length > LONGEST_KEY) throw invalid(`An idempotency key has at most ${LONGEST_KEY} characters.`);
  const writes = request.method === 'POST';
  const form = writes ? await readBody(request) : search.slice(1);
  const fingerprint = digest(`${pathname} ${form.split('&').sort().join('&')}`).toString('base64');
  const params = qs.parse(form);
  return { routeName, route, id, params, writes, key: key ? String(key) : undefined, fingerprint, closing };
}

async function readBody(request: IncomingMessage): Promise<string> {
  let body = '';
  for await (const chunk of request.setEncoding('utf8')) if (body.length <= LONGEST_BODY) body += chunk;
  if (body.length > LONGEST_BODY) throw invalid(`A request has at most ${LONGEST_BODY} characters.`);
  return body;
}

function reply(response: ServerResponse, { status, body, replayed }: CallResponse): void {
  response.statusCode = status;
  response.setHeader('content-type', 'application/json');
  if (replayed) response.setHeader('idempotent-replayed', 'true');
  response.end(body);
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
