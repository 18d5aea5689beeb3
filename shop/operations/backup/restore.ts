import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer, json } from 'node:stream/consumers';
import { hasStoredCredentials } from '../../exchange/connections/connections.ts';
import { holdOrderRoutes } from '../../exchange/supplier-files/order-route.ts';
import { type Database, only, type Transaction } from '../../foundation/database/connection.ts';
import { knownMigrations, migrateTo } from '../../foundation/database/migrate.ts';
import { parse } from '../../foundation/refusal.ts';
import { DAY } from '../../foundation/time/duration.ts';
import { newSeriesName } from '../../orders/invoices/series.ts';
import type { Archive } from './archive.ts';
import { loadTables } from './load.ts';
import { type Manifest, manifest } from './manifest.ts';
import { prepareToCopy, quoted } from './schema.ts';
import { clearDatabase, requireKnown, requireRemade } from './target.ts';
import { restoreThemeFile } from './theme.ts';

interface RestoreOptions {
  themeFolder: string;
  /** The fewest ids that each sequence skips. */
  skip?: number;
  onProgress?(message: string): void;
}

export interface Restored {
  takenAt: string;
  /** Tables in the backup that no migration makes. */
  leftOut: string[];
  /** The name in the numbers of invoices and credit notes from now on. */
  series: string;
  /** How many suppliers are sent no order file until the owner says so. */
  heldSuppliers: number;
  hasCredentials: boolean;
}

/** Migrates an empty database to where the backup was taken, loads it, and migrates on: all of it or none. */
export async function restore(
  db: Database,
  archive: Archive,
  { themeFolder, skip = 1000, onProgress }: RestoreOptions,
): Promise<Restored> {
  const backup = parse(manifest, await json(archive.next()));
  await requireKnown(backup.migrations);
  const made: string[] = [];
  try {
    return await db.begin(async (tx) => {
      await prepareToCopy(tx);
      const dropped = await clearDatabase(tx);
      await migrateTo(tx, 'shop', backup.migrations.shop);
      await migrateTo(tx, 'sandbox', backup.migrations.sandbox);
      const leftOut = await loadTables(tx, archive, backup.tables, onProgress);
      await skipLostIds(tx, backup, skip);
      await migrateTo(tx, 'shop', await knownMigrations('shop'));
      await requireRemade(tx, dropped);
      const series = await recordRestore(tx, backup);
      const heldSuppliers = await holdOrderRoutes(tx, backup.takenAt);
      const hasCredentials = await hasStoredCredentials(tx);
      for (const path of backup.theme) {
        await restoreThemeFile(join(themeFolder, path), await buffer(archive.next()), made);
      }
      return { takenAt: backup.takenAt, leftOut, series, heldSuppliers, hasCredentials };
    });
  } catch (error) {
    for (const path of made) await rm(path, { recursive: true, force: true });
    throw error;
  }
}

/** Starts a new series of invoices and credit notes, since numbers issued after the backup must not be used again. */
async function recordRestore(tx: Transaction, { takenAt }: Manifest): Promise<string> {
  const series = newSeriesName();
  await tx`
    insert into restores (taken_at, last_order_id, series, invoices_before, credit_notes_before)
    values (${takenAt}, (select coalesce(max(id), 0) from orders), ${series},
      (select last from invoice_numbers where kind = 'invoice'),
      (select last from invoice_numbers where kind = 'credit_note'))`;
  return series;
}

/**
 * Customers, suppliers, the gateway and Temporal still know the ids that were issued after the backup. Nothing says how
 * many those were, so each sequence skips ten times what the pace of the backup's last week would have used.
 */
async function skipLostIds(tx: Transaction, { takenAt, sequences }: Manifest, skip: number): Promise<void> {
  const { lastWeek } = only(
    await tx<{ lastWeek: number }[]>`
      select coalesce(avg((placed_at > ${takenAt}::timestamptz - interval '7 days')::int), 0)::float8 as last_week from orders`,
  );
  const weeks = Math.max(1, (Date.now() - Date.parse(takenAt)) / DAY) / 7;
  const growth = 1 + 10 * lastWeek * weeks;
  for (const sequence of sequences) {
    await tx`
      select setval(seqrelid, least(ceil(${sequence.last}::numeric * ${growth}::numeric) + ${skip}::bigint, seqmax - 1)::bigint)
      from pg_sequence where seqrelid = to_regclass(${quoted(sequence)})`;
  }
}
