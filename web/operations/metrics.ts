import { timingSafeEqual } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { GatewayOutage } from '../../gateways/stripe/types.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { hashOf } from '../../shop/foundation/secrets.ts';
import { readShopMetrics } from '../../shop/operations/housekeeping/metrics.ts';
import { type Gate, LANES } from './gate.ts';
import { shopMetrics } from './shop-metrics.ts';

const BUCKETS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10];

/** Serves `/metrics` to whoever has the token. It has a connection of its own, so it answers under overload. */
export function serveMetrics(app: FastifyInstance, options: { token: string; databaseUrl: string; gate: Gate }): void {
  const db = connect(options.databaseUrl, 1, { maxQueryMs: 3000 });
  const expected = hashOf(`Bearer ${options.token}`);
  const registry = new Registry();
  const up = new Gauge({
    name: 'waybill_database_up',
    help: "Whether the shop's figures were read",
    registers: [registry],
  });
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  measureRequests(app, [registry]);
  measureGate(options.gate, [registry]);

  app.addHook('onClose', () => db.end({ timeout: 1 }));
  app.get('/metrics', async (request, reply) => {
    if (!timingSafeEqual(hashOf(request.headers.authorization ?? ''), expected)) {
      return reply.code(401).header('www-authenticate', 'Bearer').send('Send METRICS_TOKEN as a bearer token.');
    }
    const figures = await readShopMetrics(db).catch((err: unknown) =>
      request.log.warn({ err }, 'The metrics are incomplete'),
    );
    up.set(figures ? 1 : 0);
    const all = figures ? Registry.merge([shopMetrics(figures), registry]) : registry;
    return reply
      .header('cache-control', 'no-store')
      .type(all.contentType)
      .send(await all.metrics());
  });
}

function measureRequests(app: FastifyInstance, registers: Registry[]): void {
  const times = new Histogram({
    name: 'waybill_request_duration_seconds',
    help: 'Time to answer, by route pattern',
    labelNames: ['method', 'route', 'status'],
    buckets: BUCKETS,
    registers,
  });
  const outages = new Counter({
    name: 'waybill_request_gateway_errors_total',
    help: 'Requests that failed because the gateway did',
    registers,
  });
  app.addHook('onResponse', ({ method, routeOptions }, { statusCode, elapsedTime }, done) => {
    const status = `${Math.floor(statusCode / 100)}xx`;
    times.observe({ method, route: routeOptions.url ?? 'unknown', status }, elapsedTime / 1000);
    done();
  });
  app.addHook('onError', (_request, _reply, error, done) => {
    if (error instanceof GatewayOutage) outages.inc();
    done();
  });
}

function measureGate(gate: Gate, registers: Registry[]): void {
  new Gauge({
    name: 'waybill_requests',
    help: 'Requests that are running or waiting their turn',
    labelNames: ['lane', 'state'],
    registers,
    collect(): void {
      for (const lane of LANES) {
        for (const state of ['running', 'waiting'] as const) this.set({ lane, state }, gate.count(lane)[state]);
      }
    },
  });
  new Counter({
    name: 'waybill_requests_shed_total',
    help: 'Requests that were turned away with 503',
    labelNames: ['lane'],
    registers,
    collect(): void {
      this.reset();
      for (const lane of LANES) this.inc({ lane }, gate.count(lane).shed);
    },
  });
}
