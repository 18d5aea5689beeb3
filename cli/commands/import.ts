import { importCatalog } from '../../shop/exchange/import/catalog.ts';
import { importOptions } from '../../shop/exchange/import/options.ts';
import { type Change, type Report, refusedReport, summariseReport } from '../../shop/exchange/import/report.ts';
import { parse } from '../../shop/foundation/refusal.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';
import { requireFile } from '../files.ts';
import { describe, progress } from '../terminal.ts';

const EXAMPLES: Record<string, string> = {
  locale: '--locale en-GB or --locale de-DE',
  encoding: '--encoding windows-1250',
  supplier: '--supplier "Acme Roasters"',
  map: '--map "#3=name" or --map "#3=ignore"',
};

interface Flags {
  dryRun?: boolean;
  json?: boolean;
  map?: string[];
}

export async function importFile(
  config: Config,
  path: string,
  { dryRun = false, json, map, ...rest }: Flags,
): Promise<void> {
  let report: Report;
  try {
    const options = parse(importOptions, { ...rest, map: map?.map(parseMapping) });
    await requireFile(path);
    report = await withShop(config, (db) =>
      db.begin((tx) => importCatalog(tx, { path, options, dryRun, onProgress: progress })),
    );
  } catch (error) {
    if (!json) throw error;
    report = refusedReport(describe(error));
  }

  const { products, variants, created, updated, warnings, errors } = report;
  if (json) console.log(JSON.stringify({ products, variants, created, updated, warnings, errors }, null, 2));
  else {
    if (dryRun) for (const change of report.changes ?? []) console.error(describeChange(change));
    if (dryRun && report.hasMoreChanges) console.error('There are more changes, which are not shown.');
    for (const warning of warnings) console.error(`Warning: ${summariseReport(warning)}`);
    if (errors.length > 1) for (const error of errors) console.error(`Error: ${summariseReport(error)}`);
  }
  const [first] = errors;
  if (first) {
    const example = first.use
      ? `--map "Heading=${first.use}" or --map "#3=${first.use}"`
      : EXAMPLES[first.option ?? ''];
    throw new Error(`Nothing was imported. ${summariseReport(first)}${example ? ` For example: ${example}.` : ''}`);
  }
  const outcome = `Products: ${products} (${created} new, ${updated} changed). Variants: ${variants}.`;
  if (!json) console.log(dryRun ? `${outcome} This was a dry run, so nothing was saved.` : outcome);
}

function describeChange({ row, name, variant, supplier, what, before, after }: Change): string {
  return `Row ${row}, ${[name, variant, supplier].filter(Boolean).join(', ')}: ${what} from ${before} to ${after}`;
}

function parseMapping(mapping: string): [string, string] {
  const at = mapping.lastIndexOf('=');
  if (at < 1) throw new Error(`--map takes a heading and what it holds, such as "Artikel=name", and not "${mapping}".`);
  return [mapping.slice(0, at).trim(), mapping.slice(at + 1)];
}
