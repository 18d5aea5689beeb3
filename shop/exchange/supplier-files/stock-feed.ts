/** The settings of a supplier's stock feed. */
import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { optionalText } from '../../foundation/fields.ts';
import { invalid } from '../../foundation/refusal.ts';
import { DAY, HOUR } from '../../foundation/time/duration.ts';
import { setSchedule } from '../connections/schedules.ts';
import { fieldHeaded, keyOf, STOCK_FIELDS } from '../import/headings.ts';
import type { ImportOptions } from '../import/options.ts';
import type { Report } from '../import/report.ts';
import { looksPublic } from '../webhooks/address.ts';
import { interval, intervalOf, JOBS, openFilesConnection } from './connection.ts';
import type { FileServices } from './remote.ts';
import { requireServer, secret } from './sftp-server.ts';
import type { Baseline } from './stock-doubts.ts';

export const LATE_AFTER = new Map([
  [6 * HOUR, '6 hours'],
  [2 * DAY, '2 days'],
  [4 * DAY, '4 days'],
  [8 * DAY, '8 days'],
]);

export const stockFeed = z.object({
  source: z.enum(['https', 'sftp'], 'Choose where the file is'),
  url: optionalText('the web address', 2000),
  username: optionalText('the user name'),
  password: secret('the password'),
  path: optionalText('the path', 500),
  everyMs: interval,
  lateAfterMs: z
    .number('Choose when a file is late')
    .refine((ms) => LATE_AFTER.has(ms), 'Choose when a file is late')
    .nullable(),
  zeroesUnlisted: z.boolean(),
});

export interface StockFeed {
  connectionId: number;
  supplierId: number;
  source: 'https' | 'sftp';
  location: string;
  everyMs: number;
  lateAfterMs: number | null;
  zeroesUnlisted: boolean;
  options: ImportOptions;
  columns: Report['columns'];
  version: string | null;
  datedAt: Date | null;
  isKnownLate: boolean;
  baseline: Baseline | null;
  revision: number;
}

export async function findStockFeed(sql: Sql, connectionId: number): Promise<StockFeed | undefined> {
  const [feed] = await sql<StockFeed[]>`
    select connection_id, supplier_id, source, location, late_after_ms, zeroes_unlisted, options, columns, version,
      dated_at, is_known_late, baseline, revision, ${intervalOf(sql, 'stock')}
    from stock_feeds own join connections c on c.id = connection_id where connection_id = ${connectionId}`;
  return feed;
}

/** A blank web address keeps the saved one. The next run reads the file afresh, even if it has not changed. */
export async function saveStockFeed(
  tx: Transaction,
  services: Omit<FileServices, 'db'>,
  supplierId: number,
  given: z.output<typeof stockFeed>,
): Promise<void> {
  const connectionId = await openFilesConnection(tx, supplierId);
  const before = await findStockFeed(tx, connectionId);
  const { source, lateAfterMs, zeroesUnlisted } = given;
  const keepsAddress =
    source === 'https' && before?.source === 'https' && !given.url && !given.username && !given.password;
  const row = {
    source,
    lateAfterMs,
    zeroesUnlisted,
    ...(!keepsAddress && (await placeOf(tx, services, connectionId, given))),
  };
  await (before
    ? tx`update stock_feeds set ${tx(row)} where connection_id = ${connectionId}`
    : tx`insert into stock_feeds ${tx({ connectionId, ...row })}`);
  await readAfresh(tx, connectionId);
  await setSchedule(tx, connectionId, JOBS.stock.workflowType, given.everyMs);
}

/**
 * The mapping for a choice of uses, one for each column last seen. It goes by heading, so that columns may move. A column
 * that would not be used anyway is left out of it, so that it may also vanish.
 */
export function mapFor({ columns }: StockFeed, chosen: string[]): [string, string][] {
  return columns.flatMap((column, index): [string, string][] => {
    const [name, use = column.use] = [nameOf(columns, index), chosen[index]];
    const isKnown = STOCK_FIELDS.some((field) => field === fieldHeaded(column.heading, 'plain')?.field);
    return use !== 'ignore' || isKnown ? [[name, use]] : [];
  });
}

/** Its heading, or its position if another column has the same. */
function nameOf(columns: StockFeed['columns'], index: number): string {
  const heading = columns[index]?.heading ?? '';
  const isUnique =
    !heading.startsWith('#') && columns.filter((column) => keyOf(column.heading) === keyOf(heading)).length === 1;
  return isUnique ? heading : `#${index + 1}`;
}

/** The owner has now said which columns count, so one that is no longer used is not missed. */
export async function saveReading(tx: Transaction, feed: StockFeed, options: ImportOptions): Promise<void> {
  const { connectionId } = feed;
  const uses = new Map(options.map);
  const columns = feed.columns.map((column, index) => ({
    ...column,
    use: uses.get(nameOf(feed.columns, index)) ?? 'ignore',
  }));
  for (const [index, { use }] of columns.entries()) {
    if (use !== 'ignore' && columns.findIndex((column) => column.use === use) < index)
      throw invalid(`column.${index}`, 'Another column already holds this. Choose "Not used" for one of them');
  }
  await tx`
    update stock_feeds set options = ${tx.json(options)}, columns = ${tx.json(columns)}, baseline = baseline || '{"uses": []}'
    where connection_id = ${connectionId}`;
  await readAfresh(tx, connectionId);
}

export async function readWebAddress(
  { db, vault }: FileServices,
  connectionId: number,
): Promise<Record<string, string>> {
  const [feed] = await db<
    { credentials: string | null }[]
  >`select credentials from stock_feeds where connection_id = ${connectionId}`;
  return feed?.credentials ? vault.decrypt(ownerOf(connectionId), feed.credentials) : {};
}

async function readAfresh(tx: Transaction, connectionId: number): Promise<void> {
  await tx`update stock_feeds set version = null, revision = revision + 1 where connection_id = ${connectionId}`;
  await tx`delete from held_stock_files where connection_id = ${connectionId}`;
}

async function placeOf(
  tx: Transaction,
  { vault, fileServers }: Omit<FileServices, 'db'>,
  connectionId: number,
  { source, path, url, username, password }: z.output<typeof stockFeed>,
): Promise<{ location: string; credentials: string | null }> {
  if (source === 'sftp') {
    await requireServer(tx, connectionId, 'source');
    if (!path) throw invalid('path', 'Enter the path of the file');
    return { location: path, credentials: null };
  }
  if (!url && (username || password))
    throw invalid('url', 'Enter the web address too. It is saved together with the user name and password');
  const address = URL.parse(url);
  // Plain http is for an address on the operator's own network, which must have been allowed.
  const isOwnNetwork = address?.protocol === 'http:' && !looksPublic(url, () => false);
  if (!address || !(address.protocol === 'https:' || isOwnNetwork))
    throw invalid('url', 'Enter a web address like https://example.com/stock.csv');
  if (!looksPublic(url, fileServers.allows)) throw invalid('url', 'Enter an address on the public internet');
  return {
    location: address.host,
    credentials: await vault.encrypt(ownerOf(connectionId), { url, username, password }),
  };
}

function ownerOf(connectionId: number): string {
  return `stock feed:${connectionId}`;
}
