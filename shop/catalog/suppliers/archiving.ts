import { listUserAccounts, revokeAccess } from '../../foundation/access/accounts.ts';
import { revokeTokensOf } from '../../foundation/access/api-tokens.ts';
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
 * An archived supplier gets no new orders and has no access. Its open parts carry on, with staff acting for it.
 * Its sessions and tokens end for good. Its mailed links and `keptTokenIds` work again if it is restored.
 */
export async function setSupplierArchived(
  tx: Transaction,
  id: number,
  isArchived: boolean,
  keptTokenIds: number[] = [],
): Promise<void> {
  const { count } = await tx`
    update suppliers set archived_at = case when ${isArchived} then now() end
    where id = ${id} and (archived_at is not null) <> ${isArchived}`;
  if (count === 0 || !isArchived) return;
  const users = await listUserAccounts(tx, id);
  await revokeAccess(
    tx,
    users.map((user) => user.id),
  );
  await revokeTokensOf(tx, { supplierId: id }, keptTokenIds);
}
