import { requireMigrated } from '../shop/database/migrate.ts';
import type { Config } from './config.ts';
import { readRunning } from './data-folder/running.ts';
import { withDatabase } from './database.ts';

/** Where a shop's PostgreSQL and Temporal are. */
export interface Servers {
  databaseUrl: string;
  temporalAddress: string;
  temporalUiUrl: string | undefined;
}

/** For a role that runs alone: the configured servers, else those of the shop running on the data folder. */
export async function findServers(config: Config): Promise<Servers> {
  const running = config.databaseUrl && config.temporalAddress ? undefined : await readRunning(config.dataFolder);
  const databaseUrl = config.databaseUrl ?? running?.databaseUrl;
  const temporalAddress = config.temporalAddress ?? running?.temporalAddress;
  if (!databaseUrl || !temporalAddress) {
    throw new Error(`No shop is running on ${config.dataFolder}. Start one, or set DATABASE_URL and TEMPORAL_ADDRESS.`);
  }
  await withDatabase(databaseUrl, requireMigrated);
  const runningUi = config.temporalAddress ? undefined : running?.temporalUiUrl;
  return { databaseUrl, temporalAddress, temporalUiUrl: config.temporalUiUrl ?? runningUi ?? undefined };
}
