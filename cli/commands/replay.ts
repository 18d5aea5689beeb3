import { packageFile } from '../../shop/foundation/package-files.ts';
import { runningQuery } from '../../web/temporal/survey.ts';
import { replayHistories } from '../../worker/replay.ts';
import type { Config } from '../config.ts';
import { createLog } from '../log.ts';
import { withTemporal } from '../temporal.ts';
import { describe, progress } from '../terminal.ts';

/** It leaves the database alone, because it runs before an upgrade, when the schema is still the old one. */
export async function replay(config: Config): Promise<void> {
  const { count, failures } = await withTemporal(config, (temporal, running) => {
    progress(`Replaying ${running} running workflows`);
    return replayHistories(temporal.client.workflow.list({ query: runningQuery(temporal) }).intoHistories(), {
      workflowBundlePath: packageFile('dist/workflows.js'),
      log: createLog(config.logLevel === 'info' ? { ...config, logLevel: 'error' } : config, 'worker'),
      onProgress: (done) => done % 250 === 0 && progress(`Replayed ${done} of ${running}`),
    });
  });
  for (const { workflowId, error } of failures) console.log(`${workflowId}: ${describe(error)}`);
  if (failures.length > 0) {
    throw new Error(
      `${failures.length} of ${count} running workflows cannot go on under this code. See docs/operator/runbook.md.`,
    );
  }
  console.log(`Workflows replayed: ${count}. This code can carry all of them on.`);
}
