import type { Sql } from '../database/connection.ts';
import type { Actor } from '../parts/actor.ts';
import { readSupplier } from '../suppliers/suppliers.ts';
import { hashOf, newToken } from './secrets.ts';

/** A new token for a supplier or, given null, for the owner. It cannot be read again. */
export async function createApiToken(sql: Sql, supplierId: number | null): Promise<string> {
  if (supplierId !== null) await readSupplier(sql, supplierId);
  // The prefix lets secret scanners know it, and keeps it from starting with a dash.
  const token = `waybill_${newToken()}`;
  await sql`insert into api_tokens (token_hash, supplier_id) values (${hashOf(token)}, ${supplierId})`;
  return token;
}

export async function actorOfToken(sql: Sql, token: string): Promise<Actor | undefined> {
  const [holder] = await sql<{ supplierId: number | null; supplierName: string | null }[]>`
    select t.supplier_id, s.name as supplier_name
    from api_tokens t left join suppliers s on s.id = t.supplier_id
    where t.token_hash = ${hashOf(token)} and s.archived_at is null`;
  if (!holder) return undefined;
  const { supplierId, supplierName } = holder;
  return supplierId === null
    ? { role: 'staff', name: 'The owner, by the API' }
    : { role: 'supplier', name: `${supplierName}, by the API`, supplierId };
}
