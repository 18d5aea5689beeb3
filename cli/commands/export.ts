import { pipeline } from 'node:stream/promises';
import { exportCatalog } from '../../shop/exchange/import/export.ts';
import { readSettings } from '../../shop/foundation/settings/settings.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';

export async function exportFile(config: Config, { xlsx = false }): Promise<void> {
  if (xlsx && process.stdout.isTTY)
    throw new Error('Send the workbook to a file: waybill export --xlsx > catalog.xlsx');
  await withShop(config, async (db) => {
    const sheet = await exportCatalog(db, await readSettings(db), xlsx ? 'xlsx' : 'csv');
    await pipeline(sheet, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
      // As when piped to `head`: the reader has all that it wants.
      if (error.code !== 'EPIPE') throw error;
    });
  });
}
