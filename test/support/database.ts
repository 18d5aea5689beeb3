import { randomBytes } from 'node:crypto';
import { inject } from 'vitest';
import { connect } from '../../shop/foundation/database/connection.ts';

/** The URL of a new, migrated database. It goes with the server at the end of the run. */
export function createDatabase(): Promise<string> {
  return clone(new URL(inject('templateUrl')).pathname.slice(1));
}

/** The URL of a new database with no tables. */
export function createEmptyDatabase(): Promise<string> {
  return clone('template0');
}

async function clone(template: string): Promise<string> {
  const name = `test_${randomBytes(8).toString('hex')}`;
  const db = connect(new URL('/postgres', inject('templateUrl')).href, 1);
  try {
    await db.unsafe(`create database ${name} template ${template}`);
  } finally {
    await db.end();
  }
  return new URL(`/${name}`, inject('templateUrl')).href;
}
