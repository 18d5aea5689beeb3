/** Which messages to a supplier wait for its digest. The `digests` folder sends what is kept here. */
import { nextDigest } from '../../catalog/suppliers/schedule.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { waitsForSupplier } from './deadlines.ts';
import { recordEvent } from './events.ts';
import type { LockedPart } from './lock.ts';
import { mayBePacking } from './packing.ts';

/** The subjects that begin a wait for the supplier. */
export const REQUESTS = ['confirm-stock', 'ship'];

/** Keeps a message for the digest if it can wait, and answers whether it needs no mail of its own. */
export async function keepForDigest(tx: Transaction, part: LockedPart, subject: string, key: string): Promise<boolean> {
  if (!part.supplierSchedule) return false;
  // A step may run again after the supplier has changed its mind about digests, and must not tell it twice.
  const [repeat] =
    await tx`select from digest_entries where key = ${key} union all select from mail where key = ${key}`;
  if (repeat) return true;
  const sendAt = nextDigest(part.supplierSchedule, new Date());
  if (!sendAt || !(await canWait(tx, part, subject, sendAt))) return false;
  const entry = { key, supplierId: part.supplierId, partId: part.id, subject, sendAt, dueAt: sendAt };
  await tx`insert into digest_entries ${tx(entry)}`;
  await recordEvent(tx, part, { kind: 'kept_for_digest', until: sendAt.toISOString() });
  return true;
}

async function canWait(sql: Sql, part: LockedPart, subject: string, sendAt: Date): Promise<boolean> {
  const { cancelRequestedAt, deadlineAt, escalatedAt } = part;
  if (part.supplierIsArchived) return false;
  if (subject === 'amended' || subject === 'cancelled') return !(await mayBePacking(sql, part));
  if (subject !== 'reminder') return REQUESTS.includes(subject);
  // A reminder that came after its deadline would be of no use.
  return !cancelRequestedAt && (escalatedAt !== null || (deadlineAt !== null && sendAt < deadlineAt));
}

/** Whether the request that the part is waiting on has yet to go out in a digest. */
export async function isRequestUnsent(sql: Sql, part: LockedPart): Promise<boolean> {
  if (!part.supplierSchedule || !waitsForSupplier(part)) return false;
  const subject = part.stage === 'awaiting_stock' ? 'confirm-stock' : 'ship';
  const [entry] = await sql`
    select from digest_entries where part_id = ${part.id} and subject = ${subject} and status = 'waiting' limit 1`;
  return entry !== undefined;
}
