import postgres from 'postgres';
import { migrate } from '../../shop/foundation/database/migrate.ts';
import { BY_KEY, sessionOptions } from '../../shop/foundation/database/session-settings.ts';

export type Sql = postgres.ISql;
export type Database = postgres.Sql;

/** Its own pool, so that a call never waits for a connection that the caller is holding. */
export async function openDatabase(url: string): Promise<Database> {
  const db = postgres(url, {
    max: 5,
    idle_timeout: 60,
    connect_timeout: 5,
    query_timeout: 60,
    backoff: () => 0.2,
    onnotice: () => {},
    transform: { ...postgres.camel, json: false },
    ...sessionOptions(url, BY_KEY),
  });
  try {
    await migrate(db, 'sandbox');
    return db;
  } catch (error) {
    await db.end({ timeout: 0 });
    throw error;
  }
}
