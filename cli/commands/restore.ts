import { existsSync } from 'node:fs';
import { openArchive } from '../../shop/operations/backup/archive.ts';
import { restore } from '../../shop/operations/backup/restore.ts';
import type { Config } from '../config.ts';
import { findDatabase } from '../database.ts';
import { progress } from '../terminal.ts';

export async function restoreShop(config: Config, file: string, { skip }: { skip?: number }): Promise<void> {
  if (!existsSync(file)) throw new Error(`There is no file ${file}.`);
  progress(`Checking ${file}`);
  const archive = await openArchive(file);
  const { takenAt, leftOut, series, heldSuppliers, hasCredentials } = await findDatabase(config, (db, alone) => {
    if (!alone && !config.databaseUrl) {
      throw new Error(`A shop is running on ${config.dataFolder}. Restore into an empty data folder.`);
    }
    return restore(db, archive, { themeFolder: config.themeFolder, skip, onProgress: progress });
  }).finally(archive.close);
  for (const table of leftOut) console.log(`Left out the table ${table}, which is not Waybill's.`);
  console.log(`Restored the shop as of ${takenAt}.`);
  console.log(`Invoices and credit notes start a new series, at INV-${series}-000001 and CN-${series}-000001.`);
  if (hasCredentials)
    console.log(
      "Its connections need the old shop's key, which is in no backup: credentials.key in the data folder, or WAYBILL_CREDENTIALS_KEY.",
    );
  if (heldSuppliers > 0)
    console.log('Suppliers are sent no order files until the owner releases them from the attention list.');
  console.log('Start it, then run "waybill reconcile --all" and "waybill check". See docs/operator/backup.md.');
}
