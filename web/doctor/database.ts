import { only } from '../../shop/foundation/database/connection.ts';
import { appliedMigrations, knownMigrations } from '../../shop/foundation/database/migrate.ts';
import { detectPooler, readTimeLimits } from '../../shop/foundation/database/session-settings.ts';
import type { Connections } from './connections.ts';
import { combined, type Finding, failed, ok, warning } from './findings.ts';
import type { DoctorSettings } from './settings.ts';

export async function checkDatabase({ databaseUrl }: DoctorSettings, connections: Connections): Promise<Finding> {
  if (!databaseUrl) {
    return failed('No shop is running on the data folder, and DATABASE_URL is not set.', 'Start the shop, or set it.');
  }
  const db = await connections.db();
  const [server, applied, known, limits, isPooled] = await Promise.all([
    db<{ version: number; role: string; isReadOnly: boolean; syncs: boolean }[]>`
      select current_setting('server_version_num')::int / 10000 as version, quote_ident(current_user) as role,
        current_setting('transaction_read_only')::boolean as is_read_only, current_setting('fsync')::boolean as syncs`,
    appliedMigrations(db, 'shop'),
    knownMigrations('shop'),
    readTimeLimits(db),
    detectPooler(databaseUrl),
  ]);
  const { version, role, isReadOnly, syncs } = only(server);
  const missing = known.find((name) => !applied.includes(name));
  const newer = applied.find((name) => !known.includes(name));

  return combined(
    [
      missing !== undefined && failed(`The database lacks migration ${missing}.`, 'Run "waybill migrate".'),
      newer !== undefined && failed(`A newer Waybill has migrated the database (${newer}).`, 'Upgrade this one.'),
      isReadOnly && failed('The database is read-only.', 'Point DATABASE_URL at the primary server.'),
      missingLimits(limits, role, isPooled),
      !syncs &&
        warning('fsync is off, so a power cut can lose orders.', "Turn fsync on in PostgreSQL's configuration."),
    ],
    ok(`PostgreSQL ${version} answers${isPooled ? ' through a pooler' : ''}, is up to date, and has its time limits.`),
  );
}

function missingLimits(
  limits: Awaited<ReturnType<typeof readTimeLimits>>,
  role: string,
  isPooled: boolean,
): Finding | false {
  const missing = [
    { ms: limits.lockWaitMs, what: 'waiting for a lock', setting: 'lock_timeout' },
    { ms: limits.idleTransactionMs, what: 'an idle transaction', setting: 'idle_in_transaction_session_timeout' },
  ].filter(({ ms }) => ms === 0);
  if (missing.length === 0) return false;
  const message = `PostgreSQL has no limit on ${missing.map(({ what }) => what).join(' or on ')}`;
  const statements = missing.map(({ setting }) => `alter role ${role} set ${setting} = '30s';`).join(' ');
  return isPooled
    ? warning(`${message}, because a pooler passes on no settings.`, `Run "${statements}" and restart the pooler.`)
    : warning(`${message}.`, `Take ${missing.map(({ setting }) => setting).join(' and ')} out of DATABASE_URL.`);
}
