import { setTimeout as sleep } from 'node:timers/promises';
import type { Sql } from '../shop/foundation/database/connection.ts';
import type { Stage } from '../shop/orders/parts/progress.ts';

export type Reaches = (partId: number, stage: Stage) => Promise<void>;

/** Stands in for suppliers' inboxes: one query every 50 ms tells every waiting client when its part has moved on. */
export function watchStages(sql: Sql): Reaches {
  const waiting = new Map<number, { stage: Stage; since: number; resolve(): void }>();

  async function watch(): Promise<void> {
    while (waiting.size > 0) {
      await sleep(50);
      const parts = await sql<
        { id: number; stage: Stage }[]
      >`select id, stage from parts where id = any(${[...waiting.keys()]})`;
      for (const { id, stage } of parts) {
        const waiter = waiting.get(id);
        if (waiter && Date.now() - waiter.since > 120_000) throw new Error(`Part ${id} is stuck at ${stage}`);
        if (waiter?.stage !== stage) continue;
        waiting.delete(id);
        waiter.resolve();
      }
    }
  }

  return (partId, stage) =>
    new Promise((resolve) => {
      waiting.set(partId, { stage, since: Date.now(), resolve });
      if (waiting.size === 1) void watch();
    });
}

/** Parts whose supplier has yet to be asked. */
export async function backlogOf(sql: Sql): Promise<number> {
  const [row] = await sql<{ count: number }[]>`select count(*) from parts where stage = 'placed'`;
  return row?.count ?? 0;
}

export async function drain(sql: Sql): Promise<void> {
  const deadline = Date.now() + 30 * 60_000;
  while ((await backlogOf(sql)) > 0) {
    if (Date.now() > deadline) throw new Error('The backlog did not drain');
    await sleep(500);
  }
}
