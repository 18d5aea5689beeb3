import { reconcile } from '../../web/temporal/reconcile.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';
import { withTemporal } from '../temporal.ts';
import { progress } from '../terminal.ts';

export async function reconcileShop(config: Config, { all = false }): Promise<void> {
  const { started, woken } = await withTemporal(config, (temporal, running) =>
    withShop(config, (db) => {
      progress(`Comparing the database with ${running} running workflows`);
      return reconcile(db, temporal, {
        all,
        onProgress: (soFar) => progress(`Started ${soFar.started} and woke ${soFar.woken} so far`),
      });
    }),
  );
  console.log(`Workflows started: ${started}. Woken to reread the database: ${woken}.`);
}
