import { nextDigest } from '../../catalog/suppliers/schedule.ts';
import { changeSupplier, type SupplierChange } from '../../catalog/suppliers/suppliers.ts';
import type { Transaction } from '../../foundation/database/connection.ts';

/**
 * Changes a supplier, and brings forward what is kept for its digest if the next is now sooner, or if it takes none.
 * Nothing is put off, since its deadline was counted from the time that it had.
 */
export async function changeSupplierAndDigest(tx: Transaction, id: number, change: SupplierChange): Promise<void> {
  const { timeZone, ...supplier } = await changeSupplier(tx, id, change);
  if (!timeZone) return;
  const sendAt = nextDigest({ ...supplier, timeZone }, new Date()) ?? tx`now()`;
  await tx`
    update digest_entries set send_at = ${sendAt}, due_at = ${sendAt}
    where supplier_id = ${id} and status = 'waiting' and send_at > ${sendAt}`;
}
