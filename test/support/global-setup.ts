import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { startPostgres } from '../../cli/embedded/postgres.ts';
import { startTemporalServer } from '../../cli/embedded/temporal.ts';
import { temporalCli } from '../../cli/embedded/temporal-cli.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { migrate } from '../../shop/foundation/database/migrate.ts';

declare module 'vitest' {
  interface ProvidedContext {
    /** The migrated database that each test's own is cloned from. */
    templateUrl: string;
    temporalCli: string;
    /** The data folder of a Temporal server that has been set up, which each test's own is copied from. */
    temporalTemplate: string;
    /** A folder that is removed after the run. */
    scratch: string;
  }
}

/** Nothing here outlives the run, so no time goes on durability, or on the databases of files that have finished. */
const POSTGRES_SETTINGS = {
  max_connections: '500',
  fsync: 'off',
  full_page_writes: 'off',
  wal_level: 'minimal',
  max_wal_senders: '0',
  max_wal_size: '4GB',
  autovacuum: 'off',
  scram_iterations: '1',
};

export default async function setup(project: TestProject) {
  const executable = await temporalCli({
    executable: process.env.WAYBILL_TEMPORAL_CLI,
    cacheHome: process.env.XDG_CACHE_HOME,
    downloadUrl: process.env.WAYBILL_TEMPORAL_DOWNLOAD_URL,
    onProgress: console.error,
  });
  const folder = await mkdtemp(join(tmpdir(), 'waybill-test-'));
  const postgres = await startPostgres({ folder, settings: POSTGRES_SETTINGS });
  const teardown = async () => {
    await postgres.stop();
    await rm(folder, { recursive: true, force: true });
  };

  const db = connect(postgres.url, 1);
  const temporalTemplate = join(folder, 'temporal-template');
  try {
    await Promise.all([
      migrate(db)
        // Stored again with one iteration, since a run makes thousands of connections.
        .then(() => db.unsafe(`alter role waybill password '${new URL(postgres.url).password}'`))
        .finally(() => db.end()),
      startTemporalServer({ executable, folder: temporalTemplate }).then((server) => server.kill()),
    ]);
  } catch (error) {
    await teardown();
    throw error;
  }
  project.provide('templateUrl', postgres.url);
  project.provide('temporalCli', executable);
  project.provide('temporalTemplate', temporalTemplate);
  project.provide('scratch', folder);
  return teardown;
}
