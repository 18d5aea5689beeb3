import { Counter, Gauge, Registry } from 'prom-client';
import type { ShopMetrics } from '../../shop/operations/housekeeping/metrics.ts';
import { MOVES } from '../../shop/orders/parts/stages.ts';

/** Figures of the whole shop, which are the same from every web process. */
export function shopMetrics(figures: ShopMetrics): Registry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `waybill_${name}`, help, labelNames, registers });

  gauge('outbox_rows', 'Decisions that have not reached Temporal').set(figures.outboxRows);
  gauge('outbox_age_seconds', 'Age of the oldest of them').set(figures.outboxAge);
  gauge('parts_overdue', 'Parts past their deadline').set(figures.overdueParts);
  gauge('parts_late', 'Parts whose workflow is over a minute late').set(figures.lateParts);
  const parts = gauge('parts', 'Unfinished parts', 'stage');
  for (const stage of Object.keys(MOVES)) parts.set({ stage }, figures.stages[stage] ?? 0);

  const waiting = gauge('mail_waiting', 'Messages that are due or being retried', 'queue');
  const age = gauge('mail_age_seconds', 'Age of the oldest of them', 'queue');
  for (const queue of ['ordinary', 'bulk']) {
    const backlog = figures.mail.find(({ isBulk }) => isBulk === (queue === 'bulk'));
    waiting.set({ queue }, backlog?.waiting ?? 0);
    age.set({ queue }, backlog?.age ?? 0);
  }

  const help = 'Gateway failures in the audit trail';
  new Counter({ name: 'waybill_gateway_errors_total', help, registers }).inc(figures.gatewayErrors);
  return registry;
}
