import { detectPooler } from '../../shop/foundation/database/session-settings.ts';
import { packageFile } from '../../shop/foundation/package-files.ts';
import { serveHealth } from '../../worker/health.ts';
import { startWorker } from '../../worker/worker.ts';
import type { Config } from '../config.ts';
import { createLog } from '../log.ts';
import { keepHeapSmall } from '../memory.ts';
import { findServers, type Servers } from '../servers.ts';
import { stopRequested } from '../terminal.ts';

export async function worker(config: Config): Promise<void> {
  await runWorker(config, await findServers(config, { waits: true }));
}

/** Works until asked to stop, and throws if the worker fails first. */
export async function runWorker(config: Config, { databaseUrl, temporalAddress }: Servers): Promise<void> {
  keepHeapSmall();
  const stop = stopRequested();
  await detectPooler(databaseUrl);
  const { host, workerPort: port } = config;
  const health = port ? await serveHealth({ host, port, databaseUrl }) : undefined;
  const starting = startWorker({
    databaseUrl,
    temporal: { ...config.temporal, address: temporalAddress },
    workflowBundlePath: packageFile('dist/workflows.js'),
    stripe: config.stripe,
    themeFolder: config.themeFolder,
    credentialsKey: config.credentialsKey,
    privateFileServers: config.privateFileServers,
    stepsFile: config.stepsFile,
    smtpUrl: config.smtpUrl,
    log: createLog(config, 'worker'),
  });
  const running = await Promise.race([starting, stop]);
  if (!running) return;
  health?.enter('working');
  console.log(`The worker is ready, on task queue ${config.temporal.taskQueue} at ${temporalAddress}.`);
  await Promise.race([running.stopped, stop]).finally(() => {
    health?.enter('stopping');
    return running.close();
  });
}
