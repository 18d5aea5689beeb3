import { expect, test } from 'vitest';
import { runChaos } from './run.ts';

// Each of the run's own waits is bounded, and ends with a finding that says more than a timeout would.
test('orders come through a kill and a freeze of every kind of process', { timeout: 900_000 }, async () => {
  const log = [];
  const { findings, killed, frozen } = await runChaos(
    { orders: 40, storeOrders: 6, hurries: true, kills: 4, freezes: 4, freezeSeconds: 2, seed: 1 },
    (line) => log.push(line),
  );
  expect(findings, log.join('\n')).toEqual([]);
  expect(killed).toEqual({ web: 1, worker: 1, Temporal: 1, PostgreSQL: 1 });
  expect(frozen).toEqual(killed);
});
