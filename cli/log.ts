import type { FastifyReply, FastifyRequest } from 'fastify';
import { type DestinationStream, type Logger, pino } from 'pino';
import type { Config } from './config.ts';

type Scrub = (text: string) => string;

/** Of PostgreSQL's fields, these name the schema. `detail`, `where`, `query` and `parameters` quote the data. */
const SAFE_FIELDS = ['code', 'syscall', 'statusCode', 'responseCode', 'table_name', 'column_name', 'constraint_name'];
const MAX_CAUSES = 3;
const HIDDEN = '[hidden]';
/** A quoted name of the schema, or else everything between the next quotation mark and the last. */
const QUOTED = /\b((?:relation|constraint|column|table|index|type|database) "\w+")|".*"/gs;

/** One JSON object a line, on standard error, with no secrets or personal data. */
export function createLog(config: Config, role: 'web' | 'worker', to: DestinationStream = process.stderr): Logger {
  const scrub = scrubber(config);
  return pino(
    {
      level: config.logLevel,
      base: { role, pid: process.pid },
      serializers: {
        err: (error: unknown) => describeError(error, scrub),
        msg: (message: unknown) => scrub(String(message)),
        req: ({ method, routeOptions }: Partial<FastifyRequest>) => ({ method, route: routeOptions?.url }),
        res: ({ statusCode }: Partial<FastifyReply>) => ({ statusCode }),
      },
      hooks: {
        // Given no message, pino would copy the error's, and Fastify passes that on as its own.
        logMethod([first, message, ...rest], write) {
          const error = typeof first === 'object' && first !== null && 'err' in first ? first.err : first;
          const isCopied = error instanceof Error && (message === undefined || message === error.message);
          write.call(this, first, isCopied ? withoutValues(error.message) : message, ...rest);
        },
      },
    },
    to,
  );
}

function scrubber({ databaseUrl, smtpUrl, stripe, temporal, operations }: Config): Scrub {
  const passwords = [databaseUrl, smtpUrl].map((url) => url && new URL(url).password);
  const secrets = [...passwords, stripe?.secretKey, stripe?.webhookSecret, temporal.apiKey, operations.metricsToken];
  // A short one is also an ordinary word, and hiding that everywhere would give it away.
  const known = secrets.flatMap((secret) => (secret && secret.length >= 8 ? [secret] : []));
  return (text) =>
    known
      .reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text)
      .slice(0, 2000)
      .replace(/\b([a-z]{2,12}:\/\/)(?:\S*@)?([^\s/?#"']*)[^\s"']*/gi, '$1$2')
      .replace(/"\/[^"]*"/g, HIDDEN)
      .replace(/[^\s<>(),;:/]+@[^\s<>(),;:/]+/g, HIDDEN)
      .replace(/\b(?:Bearer |[sr]k_|whsec_)\S+/g, HIDDEN)
      .replace(/[\w-]{20,}/g, (word) => (looksRandom(word) ? HIDDEN : word));
}

function looksRandom(word: string): boolean {
  return /\d.*\d.*\d.*\d/.test(word) || (/[a-z]/.test(word) && /([A-Z\d].*){5}/.test(word));
}

/** Keeps what is known to be safe, since a library may hang anything on an error. */
function describeError(error: unknown, scrub: Scrub, depth = 0): object {
  if (!(error instanceof Error)) return { message: typeof error === 'string' ? scrub(withoutValues(error)) : HIDDEN };
  const cause = error.cause ?? (error instanceof AggregateError ? error.errors[0] : undefined);
  const frames = error.stack?.replace(error.message, '').match(/^ +at .*/gm);
  return {
    type: error.name,
    message: scrub(withoutValues(error.message)),
    ...Object.fromEntries(Object.entries(error).filter(([field]) => SAFE_FIELDS.includes(field))),
    stack: frames?.map((frame) => frame.trim()).join('\n'),
    cause: cause && depth < MAX_CAUSES ? describeError(cause, scrub, depth + 1) : undefined,
  };
}

/** PostgreSQL, JSON.parse and Node each quote the value that they could not use. */
function withoutValues(message: string): string {
  return message.replace(QUOTED, (_, name?: string) => name ?? HIDDEN).replace(/\bReceived .*/s, `Received ${HIDDEN}`);
}
