import { packageFile } from '../../shop/files.ts';
import { startWorker } from '../../worker/worker.ts';
import type { Config } from '../config.ts';
import { createLog } from '../log.ts';
import { findServers, type Servers } from '../servers.ts';
import { stopRequested } from '../terminal.ts';

export async function worker(config: Config): Promise<void> {
  await runWorker(config, await findServers(config));
}

/** Works until asked to stop, and throws if the worker fails first. */
export async function runWorker(config: Config, { databaseUrl, temporalAddress }: Servers): Promise<void> {
  const stop = stopRequested();
  const starting = startWorker({
    databaseUrl,
    temporal: { ...config.temporal, address: temporalAddress },
    workflowBundlePath: packageFile('dist/workflows.js'),
    stripe: config.stripe,
    themeFolder: config.themeFolder,
    stepsFile: config.stepsFile,
    smtpUrl: config.smtpUrl,
    log: createLog(config, 'worker'),
  });
  const running = await Promise.race([starting, stop]);
  if (!running) return;
  console.log(`The worker is ready, on task queue ${config.temporal.taskQueue} at ${temporalAddress}.`);
  await Promise.race([running.stopped, stop]).finally(() => running.close());
}
