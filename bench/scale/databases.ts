/** The two shops' databases, on one embedded PostgreSQL. */
import { withDatabase } from '../../cli/database.ts';
import { startPostgres } from '../../cli/embedded/postgres.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { migrate } from '../../shop/foundation/database/migrate.ts';
import { type Size, seed } from './seed.ts';

export const SIZES = {
  small: { products: 1000, orders: 1000 },
  large: { products: 100_000, orders: 1_000_000 },
} satisfies Record<string, Size>;

/** For seeding alone. Pages are timed on the settings that any embedded shop has. */
const FAST_SEEDING = {
  fsync: 'off',
  full_page_writes: 'off',
  autovacuum: 'off',
  wal_level: 'minimal',
  max_wal_senders: '0',
  max_wal_size: '16GB',
  shared_buffers: '1GB',
  work_mem: '256MB',
  maintenance_work_mem: '512MB',
};

export function urlOf(server: { url: string }, name: string): string {
  return new URL(name, server.url).href;
}

/** Seeds whichever database the folder lacks. Each gets its name only once it is whole. */
export async function seedMissing(folder: string): Promise<void> {
  const server = await startPostgres({ folder, settings: FAST_SEEDING });
  const admin = connect(server.url, 1);
  try {
    for (const [name, size] of Object.entries(SIZES)) {
      const [found] = await admin`select 1 from pg_database where datname = ${name}`;
      if (found) continue;
      const began = Date.now();
      await admin`drop database if exists draft`;
      await admin`create database draft`;
      await withDatabase(urlOf(server, 'draft'), (db) => migrate(db).then(() => seed(db, size)));
      await admin`alter database draft rename to ${admin(name)}`;
      console.error(`Seeded the ${name} shop in ${Math.round((Date.now() - began) / 1000)} s`);
    }
    await admin`checkpoint`;
  } finally {
    await admin.end();
    await server.stop();
  }
}
