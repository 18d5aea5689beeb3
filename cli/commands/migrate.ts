import { migrate } from '../../shop/foundation/database/migrate.ts';
import type { Config } from '../config.ts';
import { findDatabase } from '../database.ts';
import { progress } from '../terminal.ts';

export async function migrateShop(config: Config): Promise<void> {
  const applied = await findDatabase(config, (db) => {
    progress('Migrating');
    return migrate(db);
  });
  for (const name of applied) console.log(`Applied ${name}`);
  console.log('The database is up to date.');
}
