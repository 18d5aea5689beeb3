/** After a restore, the gateway may have charges for an order that the database has no row for. */
import type { Sql } from '../../foundation/database/connection.ts';
import type { LockedPart } from '../parts/lock.ts';

/** The charges of an order that the database can account for. */
export interface KnownPayments {
  /** How each of the order's references begins. */
  prefix: string;
  references: string[];
  /** The order's other live parts, each of which will find its own charges. */
  otherParts: number[];
}

/** Nothing, unless the order came out of a backup. */
export async function knownPaymentsOf(sql: Sql, part: LockedPart): Promise<KnownPayments | undefined> {
  const [known] = await sql<Omit<KnownPayments, 'prefix'>[]>`
    select
      array(select reference from payments y join parts p on p.id = y.part_id where order_id = ${part.orderId}) as references,
      to_json(array(
        select id from parts where order_id = ${part.orderId} and id <> ${part.id} and stage <> 'cancelled')) as other_parts
    where exists (select from restores where last_order_id >= ${part.orderId})`;
  return known && { ...known, prefix: `${part.shop.uid}:${part.orderUid}:` };
}

export function isLostInRestore(reference: string | null, { prefix, references, otherParts }: KnownPayments): boolean {
  if (!reference?.startsWith(prefix) || references.includes(reference)) return false;
  return !otherParts.some((id) => reference.startsWith(`${prefix}part-${id}:`));
}
