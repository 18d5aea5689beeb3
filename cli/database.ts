import { connect, type Database } from '../shop/foundation/database/connection.ts';
import { migrate, requireMigrated } from '../shop/foundation/database/migrate.ts';
import { detectPooler } from '../shop/foundation/database/session-settings.ts';
import { MINUTE } from '../shop/foundation/time/duration.ts';
import type { Config } from './config.ts';
import { lockFolder } from './data-folder/lock.ts';
import { startPostgres } from './embedded/postgres.ts';
import { describe, progress } from './terminal.ts';

/** Nobody is waiting on a page, and a command may have to let another import or migration finish first. */
const MAX_LOCK_WAIT_MS = 2 * MINUTE;

type Work<Result> = (db: Database, url: string) => Promise<Result>;

/** Does a command's work on the shop's database, wherever that is, with its schema up to date. */
export function withShop<Result>(config: Config, work: Work<Result>): Promise<Result> {
  return findDatabase(config, async (db, alone, url) => {
    // With nothing else on the database, migrating is as safe as it is at a start.
    await (alone ? migrate(db) : requireMigrated(db));
    return work(db, url);
  });
}

/** The database is DATABASE_URL, else that of the running shop, else the data folder's, started for the moment. */
export async function findDatabase<Result>(
  { databaseUrl, dataFolder }: Config,
  work: (db: Database, alone: boolean, url: string) => Promise<Result>,
): Promise<Result> {
  if (databaseUrl) return withDatabase(databaseUrl, (db, url) => work(db, false, url));
  const lock = await lockFolder(dataFolder);
  if ('databaseUrl' in lock) return withDatabase(lock.databaseUrl, (db, url) => work(db, false, url));
  try {
    const postgres = await startPostgres({ folder: dataFolder, onSpawn: lock.onSpawn, onProgress: progress });
    return await withDatabase(postgres.url, (db, url) => work(db, true, url)).finally(postgres.stop);
  } finally {
    lock.release();
  }
}

export async function withDatabase<Result>(url: string, work: Work<Result>): Promise<Result> {
  function explain(cause: unknown): never {
    throw new Error(`Cannot use PostgreSQL at ${new URL(url).host}: ${describe(cause)}`, { cause });
  }
  await detectPooler(url).catch(explain);
  const db = connect(url, 4, { settings: { lock_timeout: MAX_LOCK_WAIT_MS } });
  try {
    await db`select 1`.catch(explain);
    return await work(db, url);
  } finally {
    await db.end({ timeout: 5 });
  }
}
