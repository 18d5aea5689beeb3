// npm run bench:scale [-- --keep DIR --only PATTERN]. Prints a Markdown table, and fails if a page is over twice as slow.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { startPostgres } from '../../cli/embedded/postgres.ts';
import { compare } from './compare.ts';
import { SIZES, seedMissing, urlOf } from './databases.ts';
import { PAGES } from './pages.ts';
import { openSite } from './site.ts';

const MOST_TIMES_SLOWER = 2;

const { values: flags } = parseArgs({ options: { keep: { type: 'string' }, only: { type: 'string', default: '' } } });
const pages = PAGES.filter(([path]) => new RegExp(flags.only).test(path));
if (pages.length === 0) throw new Error(`No page's address matches ${flags.only}`);

const scratch = await mkdtemp(join(tmpdir(), 'waybill-scale-'));
const folder = resolve(flags.keep ?? scratch);
const stops = [() => rm(scratch, { recursive: true, force: true })];
try {
  await seedMissing(folder);
  const postgres = await startPostgres({ folder });
  stops.unshift(postgres.stop);
  const small = await openSite(urlOf(postgres, 'small'), SIZES.small, join(scratch, 'small'));
  stops.unshift(small.stop);
  const large = await openSite(urlOf(postgres, 'large'), SIZES.large, join(scratch, 'large'));
  stops.unshift(large.stop);

  let misses = 0;
  console.log('| Page | Rows | Small, ms | Large, ms | Ratio |\n|---|--:|--:|--:|--:|');
  for (const page of pages) {
    const { smallMs, largeMs, ratio, rows } = await compare(page, small, large);
    const isMiss = largeMs > smallMs * MOST_TIMES_SLOWER;
    if (isMiss) misses++;
    console.log(`| \`${page[0]}\` | ${rows} | ${smallMs} | ${largeMs} | ${isMiss ? `**${ratio}**` : ratio} |`);
  }
  console.log(`\n${misses} of ${pages.length} pages are more than twice as slow.`);
  process.exitCode = misses > 0 ? 1 : 0;
} finally {
  for (const stop of stops) await stop();
}
process.exit();
