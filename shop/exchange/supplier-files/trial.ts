/** The button that tests a connection. It tries each job as far as it can without sending an order or changing an offer. */
import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import { conflict } from '../../foundation/refusal.ts';
import { type Exchange, recordExchange } from '../connections/log.ts';
import { counted } from './connection.ts';
import { findUnfinishedFile, partsIn, unsentParts } from './order-files.ts';
import { findOrderRoute, type OrderRoute } from './order-route.ts';
import { HELD_AFTER_RESTORE, NO_MAIL_SERVER } from './order-sending.ts';
import { type FileServices, failureIn, type Sftp, withScratchFile } from './remote.ts';
import { findServer, withSftp } from './sftp-server.ts';
import { findStockFeed, type StockFeed } from './stock-feed.ts';
import { downloadFeed, findingsIn, lateness, readFeedFile } from './stock-fetch.ts';
import { findTrackingFolder, listTrackingFiles, type TrackingFolder } from './tracking-folder.ts';

const TIMEOUT_MS = 30_000;

type Result = Omit<Exchange, 'topic'>;

/** Logs what it finds, and answers it in a few sentences. */
export async function testFilesConnection(services: FileServices, connectionId: number): Promise<Result> {
  const { db } = services;
  const results: Result[] = [];
  async function attempt(what: string, act: () => Promise<string | Result>): Promise<boolean> {
    const result = await act().catch((error: unknown): Result => {
      const failure = failureIn(error);
      if (!failure) throw error;
      return { outcome: 'failed', summary: `failed. ${failure.summary}` };
    });
    const {
      outcome,
      summary,
      details = [],
    } = typeof result === 'string' ? { outcome: 'done' as const, summary: result } : result;
    results.push({ outcome, summary: `${what}: ${summary}`, details });
    return outcome === 'done';
  }

  const canSignIn =
    (await findServer(db, connectionId)) &&
    (await attempt('Server', () => withSftp(services, connectionId, async () => 'signed in.')));
  const feed = await findStockFeed(db, connectionId);
  if (feed && (canSignIn || feed.source === 'https')) await attempt('Stock', () => tryFeed(services, feed));
  const route = await findOrderRoute(db, connectionId);
  if (route && (canSignIn || route.way === 'mail')) await attempt('Orders', () => tryOrders(services, route));
  const folder = await findTrackingFolder(db, connectionId);
  if (folder && canSignIn)
    await attempt('Tracking', () => withSftp(services, connectionId, (sftp) => tryTracking(services, sftp, folder)));
  if (results.length === 0) throw conflict('There is nothing to test yet.');

  const problems = results.filter(({ outcome }) => outcome !== 'done');
  const result: Result = {
    outcome: (problems.find(({ outcome }) => outcome === 'failed') ?? problems[0])?.outcome ?? 'done',
    summary: (problems.length > 0 ? problems : results).map(({ summary }) => summary).join(' '),
    details: results.flatMap(({ outcome, summary, details = [] }) =>
      outcome === 'done' && problems.length > 0 ? [summary, ...details] : details,
    ),
  };
  await recordExchange(db, connectionId, { topic: 'Test', ...result, isTrial: true });
  return result;
}

function tryFeed(services: FileServices, feed: StockFeed): Promise<Result> {
  return withScratchFile(async (path) => {
    const { modifiedAt = null } = await downloadFeed(services, feed, path, TIMEOUT_MS);
    return services.db.begin(async (tx): Promise<Result> => {
      const { report, doubts } = await readFeedFile(tx, feed, path, () => false);
      const reasons = [...(await lateness(tx, feed, modifiedAt)), ...doubts];
      const details = findingsIn(report);
      if (reasons.length > 0)
        return { outcome: 'warning', summary: `the file would be held. ${reasons.join(' ')}`, details };
      return {
        outcome: 'done',
        summary: `the file lists ${counted(report.variants, 'offer')}, and would change ${report.updated}.`,
        details,
      };
    });
  });
}

async function tryOrders(services: FileServices, route: OrderRoute): Promise<string | Result> {
  if (route.way === 'mail' && !services.sendsMail) throw conflict(NO_MAIL_SERVER);
  if (route.way === 'sftp')
    await withSftp(services, route.connectionId, (sftp) => tryWriting(sftp, route.destination, route.destination));
  const { db } = services;
  const unfinished = await findUnfinishedFile(db, route.supplierId);
  const parts = unfinished
    ? (await partsIn(db, unfinished)).filter(({ isReady }) => isReady)
    : await unsentParts(db, route);
  const summary = `the next file would have ${counted(parts.length, 'order')}.`;
  return route.restoredFrom ? { outcome: 'warning', summary: `${summary} ${HELD_AFTER_RESTORE}` } : summary;
}

async function tryTracking({ db }: FileServices, sftp: Sftp, settings: TrackingFolder): Promise<string> {
  const files = await listTrackingFiles(db, sftp, settings);
  await sftp.makeFolder(settings.archive);
  await tryWriting(sftp, settings.folder, settings.archive);
  return `the folder has ${counted(files.length, 'file')} to read.`;
}

/** With a hidden file, which is removed again. */
async function tryWriting(sftp: Sftp, folder: string, movedTo: string): Promise<void> {
  if (!(await sftp.stat(folder))) throw conflict(`The server has no folder ${folder}.`);
  const name = `.waybill-test-${randomUUID()}`;
  const [first, second] = [posix.join(folder, `${name}.part`), posix.join(movedTo, `${name}.void`)];
  try {
    await sftp.upload(first, Buffer.from('test'));
    if (!(await sftp.list(folder)).some((file) => file.name === `${name}.part`))
      throw conflict(
        `The server hides or removes drafts in ${folder}. It must leave names that begin with a dot alone.`,
      );
    await sftp.rename(first, second);
    await sftp.remove(second);
  } catch (error) {
    await sftp.remove(first).catch(() => {});
    throw error;
  }
}
