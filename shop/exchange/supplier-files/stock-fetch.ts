/**
 * One run of a stock feed.
 * 1. Download the file, unless it is still being written.
 * 2. If it is the one that was last dealt with, only see whether it has become late. Using it again would put back
 *    stock that has been shipped since.
 * 3. Otherwise use it or hold it. That, its version and the log commit together, so a crash repeats nothing.
 */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { appendFile, stat } from 'node:fs/promises';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { conflict } from '../../foundation/refusal.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { MAX_FILE_BYTES } from '../../foundation/sheets/sheet.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { recordExchange } from '../connections/log.ts';
import { type Report, summariseReport } from '../import/report.ts';
import { importStock } from '../import/stock.ts';
import { counted, JOBS } from './connection.ts';
import { endsMidLine, type FileServices, isSameFile, SETTLE_MS, withScratchFile } from './remote.ts';
import { withSftp } from './sftp-server.ts';
import { type Baseline, doubtsAbout } from './stock-doubts.ts';
import { findStockFeed, readWebAddress, type StockFeed } from './stock-feed.ts';

const { topic } = JOBS.stock;

export interface Reading {
  report: Report;
  doubts: string[];
  /** Missing if the file cannot be read. */
  baseline?: Baseline;
}

/** Answers false if the file is still being written. */
export async function importStockFeed(services: FileServices, connectionId: number): Promise<boolean> {
  await useAcceptedFile(services, connectionId);
  const feed = await findStockFeed(services.db, connectionId);
  if (!feed) return true;
  return withScratchFile(async (path) => {
    const fetched = await downloadFeed(services, feed, path);
    const version = `${await digestOf(path)} ${fetched.modifiedAt?.getTime() ?? ''}`;
    await services.db.begin(async (tx) => {
      if (!(await lockFeed(tx, feed))) return;
      if (fetched.isChanging) await leaveFile(tx, feed, 'The file is still being written, so it was left for later.');
      else if (version === feed.version) await leaveFile(tx, feed, 'The file has not changed.');
      else await takeFile(tx, feed, path, version, fetched.modifiedAt ?? new Date());
    });
    return !fetched.isChanging;
  });
}

export async function downloadFeed(
  services: FileServices,
  { connectionId, source, location }: StockFeed,
  to: string,
  timeoutMs = 5 * MINUTE,
): Promise<{ modifiedAt: Date | undefined; isChanging: boolean }> {
  if (source === 'https') {
    const { url = '', username = '', password = '' } = await readWebAddress(services, connectionId);
    const login = username || password ? { username, password } : undefined;
    return {
      modifiedAt: await services.fileServers.download({ url, login, to, maxBytes: MAX_FILE_BYTES, timeoutMs }),
      isChanging: false,
    };
  }
  return withSftp(services, connectionId, async (sftp) => {
    const before = await sftp.stat(location);
    if (!before) throw conflict(`The server has no file ${location}.`);
    await sftp.download(location, to, MAX_FILE_BYTES);
    const isWhole = isSameFile(await sftp.stat(location), before) && (await stat(to)).size === before.size;
    return {
      modifiedAt: before.modifiedAt,
      isChanging: !isWhole || Math.abs(Date.now() - before.modifiedAt.getTime()) < SETTLE_MS,
    };
  });
}

/** Changes the offers if `uses` says so, given the doubts about the file. */
export async function readFeedFile(
  tx: Transaction,
  feed: StockFeed,
  path: string,
  uses: (doubts: string[]) => boolean,
): Promise<Reading> {
  const seen: Omit<Reading, 'report'> = { doubts: [] };
  const report = await importStock(tx, feed.supplierId, {
    path,
    options: feed.options,
    dryRun: false,
    zeroesUnlisted: feed.zeroesUnlisted,
    async approve(impact, { columns, warnings }) {
      seen.baseline = {
        listed: impact.listed,
        endsMidLine: await endsMidLine(path),
        uses: columns.map(({ use }) => use),
        warnings: warnings.filter(({ isSerious, row }) => isSerious && row === null).map(summariseReport),
      };
      seen.doubts = await doubtsAbout(seen.baseline, impact, feed.baseline);
      return uses(seen.doubts);
    },
  });
  if (report.columns.length > 0)
    await tx`update stock_feeds set columns = ${tx.json(report.columns)} where connection_id = ${feed.connectionId}`;
  const [error] = report.errors;
  return error ? { report, doubts: [`It cannot be read. ${summariseReport(error)}`] } : { report, ...seen };
}

export function findingsIn({ errors, warnings }: Report): string[] {
  return [...errors, ...warnings].map(summariseReport);
}

export async function lateness(tx: Transaction, { lateAfterMs }: StockFeed, datedAt: Date | null): Promise<string[]> {
  if (!lateAfterMs || !datedAt || Date.now() - datedAt.getTime() < lateAfterMs) return [];
  return [`It is late: the newest whole file dates from ${formatFor(await readShop(tx)).dateTime(datedAt)}.`];
}

/** False if the settings have changed since the feed was read, or another run or the owner has dealt with a file. */
async function lockFeed(tx: Transaction, { connectionId, revision }: StockFeed): Promise<boolean> {
  const { count } = await tx`
    update stock_feeds set revision = revision + 1 where connection_id = ${connectionId} and revision = ${revision}`;
  return count > 0;
}

async function leaveFile(tx: Transaction, feed: StockFeed, why: string): Promise<void> {
  const { connectionId } = feed;
  const [reason] = feed.isKnownLate ? [] : await lateness(tx, feed, feed.datedAt);
  await recordExchange(tx, connectionId, {
    topic,
    outcome: reason ? 'warning' : 'done',
    summary: reason ? `${why} ${reason}` : why,
  });
  if (!reason) return;
  await tx`update stock_feeds set is_known_late = true where connection_id = ${connectionId}`;
  await tx`
    insert into held_stock_files ${tx({ connectionId, reason, canBeUsed: false })}
    on conflict (connection_id) do update set reason = held_stock_files.reason || ' ' || excluded.reason`;
}

async function takeFile(tx: Transaction, feed: StockFeed, path: string, version: string, datedAt: Date): Promise<void> {
  const { connectionId } = feed;
  const late = await lateness(tx, feed, datedAt);
  const reading = await readFeedFile(tx, feed, path, (doubts) => doubts.length + late.length === 0);
  await tx`update stock_feeds set ${tx({ version, datedAt, isKnownLate: late.length > 0 })} where connection_id = ${connectionId}`;
  const [earlier] = await tx<
    { since: Date }[]
  >`delete from held_stock_files where connection_id = ${connectionId} returning since`;
  const reason = [...late, ...reading.doubts].join(' ');
  if (!reason) return recordUse(tx, feed, reading, 'The file was used.');

  const held = { connectionId, reason, canBeUsed: reading.baseline !== undefined, since: earlier?.since ?? new Date() };
  const { id } = only(await tx<{ id: number }[]>`insert into held_stock_files ${tx(held)} returning id`);
  let position = 0;
  if (held.canBeUsed)
    for await (const bytes of createReadStream(path, { highWaterMark: 2 ** 20 }))
      await tx`insert into held_stock_chunks values (${id}, ${position++}, ${bytes})`;
  const summary = `The file was held, and nothing was changed. ${reason}`;
  await recordExchange(tx, connectionId, { topic, outcome: 'warning', summary, details: findingsIn(reading.report) });
}

/** It is the very file that was held, whatever the server has now. */
async function useAcceptedFile({ db }: FileServices, connectionId: number): Promise<void> {
  const [held] = await db<
    { id: number }[]
  >`select id from held_stock_files where connection_id = ${connectionId} and is_accepted`;
  const feed = held && (await findStockFeed(db, connectionId));
  if (!held || !feed) return;
  await withScratchFile((path) =>
    db.begin(async (tx) => {
      if (!(await lockFeed(tx, feed))) return;
      const chunks = tx<
        { bytes: Buffer }[]
      >`select bytes from held_stock_chunks where held_id = ${held.id} order by position`;
      for await (const [chunk] of chunks.cursor()) if (chunk) await appendFile(path, chunk.bytes);
      if ((await tx`delete from held_stock_files where id = ${held.id}`).count === 0) return;
      const reading = await readFeedFile(tx, feed, path, () => true);
      if (reading.baseline) return recordUse(tx, feed, reading, 'The held file was used, as the owner said.');
      await tx`insert into held_stock_files ${tx({ connectionId, reason: reading.doubts.join(' '), canBeUsed: false })}`;
    }),
  );
}

async function recordUse(
  tx: Transaction,
  { connectionId }: StockFeed,
  { report, baseline }: Reading,
  what: string,
): Promise<void> {
  await tx`update stock_feeds set baseline = ${tx.json({ ...baseline })} where connection_id = ${connectionId}`;
  await recordExchange(tx, connectionId, {
    topic,
    outcome: report.warnings.some(({ isSerious, row }) => isSerious && row !== null) ? 'warning' : 'done',
    summary: `${what} It lists ${counted(report.variants, 'offer')}, and changed ${report.updated.toLocaleString('en')}.`,
    details: findingsIn(report),
  });
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const bytes of createReadStream(path)) hash.update(bytes);
  return hash.digest('hex');
}
