/**
 * A digest is written in one transaction, so it is stored once whatever crashes.
 * 1. Lock the orders of the entries that are due. A cancellation then comes either before, and the part is left out,
 *    or after, and finds that the supplier has been told.
 * 2. Store one mail that lists what is still true, and settle every entry.
 */
import { WAYBILL } from '../../foundation/access/actor.ts';
import type { Database, Sql, Transaction } from '../../foundation/database/connection.ts';
import type { DueMail } from '../../foundation/mail/delivery.ts';
import { DIGEST_MAIL } from '../../foundation/mail/keys.ts';
import { rewriteMail, storeMail } from '../../foundation/mail/mail.ts';
import type { WatchedQueue } from '../../foundation/queues/attention.ts';
import { claimJobs, doubling, type Job, type TryOptions, tryJobs } from '../../foundation/queues/queue.ts';
import { readShop, type Shop } from '../../foundation/settings/settings.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { waitFromDigest } from '../parts/deadlines.ts';
import { isRequestUnsent } from '../parts/digest-entries.ts';
import { recordEvent } from '../parts/events.ts';
import type { LockedPart } from '../parts/lock.ts';
import { changePart } from '../parts/move.ts';
import { type Part, selectParts } from '../parts/part.ts';
import { type DigestEntry, digestOf, sectionOf } from './content.ts';

/** A supplier's oldest entry is the job, and takes the others that are due with it. */
export const DIGEST_QUEUE: WatchedQueue = {
  table: 'digest_entries',
  openStatus: 'waiting',
  inOrderBy: ['supplier_id'],
  leaseMs: 30_000,
  pausesMs: doubling(1000, 5 * MINUTE),
  trouble: "Some suppliers' digests cannot be written, so they have not heard of their orders",
};

/** More go in a further message, since mail programs cut long ones short. */
const MAX_PARTS = 200;
const LATE_MS = 5 * MINUTE;

/** Answers whether more may be due. */
export async function sendDueDigests(db: Database, log: TryOptions['log']): Promise<boolean> {
  const jobs = await claimJobs<Job & { supplierId: number }>(db, DIGEST_QUEUE, 1);
  await tryJobs(db, DIGEST_QUEUE, jobs, (job) => db.begin((tx) => sendDigest(tx, job.supplierId)), { log });
  return jobs.length > 0;
}

async function sendDigest(tx: Transaction, supplierId: number): Promise<void> {
  const due = await tx<{ partId: number }[]>`
    select part_id from digest_entries where supplier_id = ${supplierId} and status = 'waiting' and send_at <= now()
    group by part_id order by min(id) limit ${MAX_PARTS}`;
  const partIds = due.map(({ partId }) => partId);
  await tx`
    select from orders where id in (select order_id from parts where id = any(${partIds})) order by id for no key update`;
  const entries = await tx<DigestEntry[]>`
    select id, part_id, subject from digest_entries where part_id = any(${partIds}) and status = 'waiting' order by id`;
  const shop = await readShop(tx);
  const parts = (await partsOf(tx, entries))
    .filter((part) => sectionOf(part, entries))
    .map((part) => ({ ...part, shop, actor: WAYBILL }));
  for (const part of parts) await allowForLateDigest(tx, part);
  const mailId = await storeDigest(tx, shop, parts, entries);
  const isListed = tx`part_id = any(${parts.map(({ id }) => id)}::bigint[])`;
  await tx`
    update digest_entries
    set status = case when ${isListed} then 'listed' else 'dropped' end, mail_id = case when ${isListed} then ${mailId}::bigint end
    where id = any(${entries.map(({ id }) => id)})`;
}

/** The workflow needs no signal: it wakes at the earlier time, and reads the new one. */
async function allowForLateDigest(tx: Transaction, part: LockedPart): Promise<void> {
  const isLate = Date.now() - (part.digestAt ?? part.stageSince).getTime() > LATE_MS;
  if (isLate && (await isRequestUnsent(tx, part))) await changePart(tx, part, waitFromDigest(part, new Date()));
}

async function storeDigest(
  tx: Transaction,
  shop: Shop,
  parts: LockedPart[],
  entries: DigestEntry[],
): Promise<number | null> {
  const [first] = parts;
  if (!first) return null;
  const key = `${DIGEST_MAIL}${entries[0]?.id}`;
  const mail = await storeMail(tx, shop, {
    key,
    to: first.supplierEmail,
    ...(await digestOf(tx, shop, parts, entries)),
  });
  if (!mail) throw new Error(`The ${key} has been stored before`);
  await Promise.all(parts.map((part) => recordEvent(tx, part, { kind: 'listed_in_digest', mailId: mail.id })));
  return mail.id;
}

/** A digest may have waited for the mail server, so it is written afresh as it leaves. Other mail is left as it is. */
export async function withCurrentDigest(sql: Sql, shop: Shop, mail: DueMail): Promise<DueMail> {
  if (!mail.key.startsWith(DIGEST_MAIL)) return mail;
  const entries = await sql<DigestEntry[]>`select id, part_id, subject from digest_entries where mail_id = ${mail.id}`;
  const digest = await digestOf(sql, shop, await partsOf(sql, entries), entries);
  return { ...mail, ...(await rewriteMail(sql, shop, mail.id, digest)) };
}

function partsOf(sql: Sql, entries: DigestEntry[]): Promise<Part[]> {
  return selectParts(sql, WAYBILL, sql`p.id = any(${entries.map(({ partId }) => partId)}) order by p.id`);
}
