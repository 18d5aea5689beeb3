import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { openProbe } from '../../shop/foundation/database/probe.ts';
import { createGate } from './gate.ts';
import { shedLoad } from './shedding.ts';

export interface OperationsSettings {
  /** The proxies' addresses and ranges, or how many proxies there are. Unless given, a proxy on loopback is trusted. */
  trustProxy?: string[] | number | undefined;
  metricsToken?: string | undefined;
  logsRequests?: boolean | undefined;
  maxRequests?: number | undefined;
  /** How long a request waits for its turn, and then for any one lock. */
  maxWaitMs?: number | undefined;
  /** How long the site goes on serving after `/readyz` has turned 503. */
  shutdownDelayMs?: number | undefined;
  /** How long requests in flight then have to finish. */
  shutdownGraceMs?: number | undefined;
}

/** The site's operational features: load shedding, readiness, metrics, request logs and graceful shutdown. */
export interface Operations {
  trustProxy: string[] | ((address: string, hop: number) => boolean);
  isHttps: boolean;
  maxWaitMs: number;
  /** Call it before anything else adds a hook. */
  attach(app: FastifyInstance): void;
  /** Closes the site, then does `next`, and gives up on both after `shutdownGraceMs`. */
  drain(app: FastifyInstance, next: () => Promise<unknown>): Promise<void>;
}

export async function prepareOperations(
  options: OperationsSettings & { databaseUrl: string; host?: string; publicUrl?: string | undefined; log: Logger },
): Promise<Operations> {
  const { databaseUrl, trustProxy, metricsToken: token, log } = options;
  const { maxRequests = 128, maxWaitMs = 30_000, shutdownDelayMs = 0, shutdownGraceMs = 10_000 } = options;
  const metrics = token ? await import('./metrics.ts') : undefined;
  const probe = openProbe(databaseUrl);
  const gate = createGate(maxRequests, maxWaitMs);
  const isHttps = options.publicUrl?.startsWith('https:') ?? false;
  let isStopping = false;
  if (isHttps && !trustProxy && !/^(127\.|::1$|localhost$)/.test(options.host ?? ''))
    log.warn('TRUST_PROXY is not set, so all clients share one rate limit unless the proxy connects over loopback');

  return {
    trustProxy: typeof trustProxy === 'number' ? (_address, hop) => hop < trustProxy : (trustProxy ?? ['loopback']),
    isHttps,
    maxWaitMs,
    attach(app) {
      shedLoad(app, gate);
      if (options.logsRequests) logRequests(app, log);
      if (token) metrics?.serveMetrics(app, { token, databaseUrl, gate });
      app.get('/readyz', async (_request, reply) => {
        const status = isStopping ? 'stopping' : (await probe.answers()) ? 'ok' : 'no database';
        return reply.code(status === 'ok' ? 200 : 503).send({ status });
      });
    },
    async drain(app, next) {
      isStopping = true;
      await sleep(shutdownDelayMs);
      // Closing ends only the connections that are idle at that moment. The rest would be kept alive after their answers.
      const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
      const closed = app.close().then(next);
      const isLate = await Promise.race([closed.then(() => false), sleep(shutdownGraceMs, true, { ref: false })]);
      clearInterval(sweep);
      if (isLate) log.warn('Work was still in flight at the end of the shutdown, and was cut short');
      app.server.closeAllConnections();
      await probe.close();
    },
  };
}

/** Logs the route's pattern and never the URL, which may carry a key or a search. */
function logRequests(app: FastifyInstance, log: Logger): void {
  app.addHook('onResponse', ({ id, method, routeOptions }, { statusCode, elapsedTime }, done) => {
    const route = routeOptions.url ?? 'unknown';
    log.info({ reqId: id, method, route, status: statusCode, ms: Math.round(elapsedTime) }, 'Answered');
    done();
  });
}
