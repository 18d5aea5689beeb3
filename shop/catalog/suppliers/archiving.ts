import { listUserAccounts, revokeAccess } from '../../foundation/access/accounts.ts';
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';

/** What archiving a supplier would leave behind. Variants are counted up to 100. */
export async function archivingImpact(sql: Sql, id: number): Promise<{ openParts: number; soleVariants: number }> {
  return only(
    await sql<{ openParts: number; soleVariants: number }[]>`
      select
        (select count(*) from parts where supplier_id = ${id} and finished_at is null) as open_parts,
        (select count(*) from (
          select from live_offers o where o.supplier_id = ${id} and not exists (
            select from live_offers other where other.variant_id = o.variant_id and other.supplier_id <> ${id} offset 0)
          limit 100) counted) as sole_variants`,
  );
}

/**
 * An archived supplier gets no new orders, and its sessions and tokens end for good.
 * Its open parts carry on: staff can act for it, and the link in each part's mail still opens that part.
 */
export async function setSupplierArchived(tx: Transaction, id: number, isArchived: boolean): Promise<void> {
  await tx`update suppliers set archived_at = case when ${isArchived} then now() end where id = ${id}`;
  if (!isArchived) return;
  const users = await listUserAccounts(tx, id);
  await revokeAccess(
    tx,
    users.map((user) => user.id),
  );
  await tx`delete from api_tokens where supplier_id = ${id}`;
}
