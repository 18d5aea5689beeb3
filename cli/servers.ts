import { setTimeout as sleep } from 'node:timers/promises';
import { requireMigrated } from '../shop/foundation/database/migrate.ts';
import { isUnavailable } from '../shop/foundation/database/probe.ts';
import type { Config } from './config.ts';
import { readRunning } from './data-folder/running.ts';
import { withDatabase } from './database.ts';
import { progress } from './terminal.ts';

const WAIT_FOR_POSTGRES_MS = 60_000;

/** Where a shop's PostgreSQL and Temporal are. */
export interface Servers {
  databaseUrl: string;
  temporalAddress: string;
  temporalUiUrl: string | undefined;
}

/** For a role that runs alone: the configured servers, else those of the shop running on the data folder. */
export async function findServers(config: Config, { waits = false } = {}): Promise<Servers> {
  const running = config.databaseUrl && config.temporalAddress ? undefined : await readRunning(config.dataFolder);
  const databaseUrl = config.databaseUrl ?? running?.databaseUrl;
  const temporalAddress = config.temporalAddress ?? running?.temporalAddress;
  if (!databaseUrl || !temporalAddress) {
    throw new Error(`No shop is running on ${config.dataFolder}. Start one, or set DATABASE_URL and TEMPORAL_ADDRESS.`);
  }
  await requireDatabase(databaseUrl, Date.now() + (waits ? WAIT_FOR_POSTGRES_MS : 0));
  const runningUi = config.temporalAddress ? undefined : running?.temporalUiUrl;
  return { databaseUrl, temporalAddress, temporalUiUrl: config.temporalUiUrl ?? runningUi ?? undefined };
}

/** Waits for a server that is not up yet, but not for one that refuses us. */
async function requireDatabase(url: string, deadline: number): Promise<void> {
  for (let tries = 0; ; tries++) {
    try {
      return await withDatabase(url, requireMigrated);
    } catch (error) {
      if (!(error instanceof Error && isUnavailable(error.cause)) || Date.now() >= deadline) throw error;
      if (tries === 0) progress(`Waiting for PostgreSQL at ${new URL(url).host}`);
      await sleep(500);
    }
  }
}
