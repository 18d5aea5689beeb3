import { cp, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { inject } from 'vitest';
import { EMBEDDED_NAMESPACE, type EmbeddedTemporal, startTemporalServer } from '../../cli/embedded/temporal.ts';
import type { TemporalSettings } from '../../gateways/temporal.ts';

export { buildWorkflows as workflowBundle } from '../../cli/build/workflows.ts';

export interface TestTemporal {
  settings: TemporalSettings;
  uiUrl: string;
  /** Ends the server at once, keeping its store. Harmless when it is stopped. */
  stop(): Promise<void>;
  /** Starts it again on the same store and ports. Harmless when it runs. */
  start(): Promise<void>;
  /** Deletes the store of a stopped server. */
  wipe(): Promise<void>;
}

/** A real Temporal server of the caller's own, who stops it when done. */
export async function startTemporal(): Promise<TestTemporal> {
  const options = { executable: inject('temporalCli'), folder: await mkdtemp(join(inject('scratch'), 'temporal-')) };
  await cp(inject('temporalTemplate'), options.folder, { recursive: true });
  let server: EmbeddedTemporal | undefined = await startTemporalServer(options);
  const { address, uiUrl, ports } = server;
  return {
    settings: { address, namespace: EMBEDDED_NAMESPACE, taskQueue: 'waybill' },
    uiUrl,
    async stop() {
      await server?.kill();
      server = undefined;
    },
    async start() {
      server ??= await startTemporalServer({ ...options, ports });
    },
    async wipe() {
      if (server) throw new Error('Stop Temporal before wiping its store');
      await rm(options.folder, { recursive: true, force: true });
    },
  };
}
