/** For a supplier whose stock can be trusted, Waybill gives the answer that the supplier would have given. */
import { lockOffers } from '../../catalog/offers/stock.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { confirmLockedPart } from './answers.ts';
import type { LockedPart } from './lock.ts';

/** Unless the answer is `confirmed`, the supplier must be asked. `short` says that its offers do not cover the part. */
export async function confirmIfTrusted(tx: Transaction, part: LockedPart): Promise<'confirmed' | 'short' | 'ask'> {
  if (!part.supplierConfirmsAutomatically || part.supplierIsArchived || (await wasLeftOut(tx, part))) return 'ask';
  if (!(await isCovered(tx, part))) return 'short';
  await confirmLockedPart(tx, part);
  return 'confirmed';
}

/** Whether these are the goods that the supplier left out when it confirmed some. Its word outweighs its count. */
async function wasLeftOut(tx: Transaction, { id, originId }: LockedPart): Promise<boolean> {
  if (originId === null) return false;
  const [split] = await tx`
    select from events where part_id = ${id} and kind = 'split_from' and detail ->> 'rerouted' = 'false'`;
  return split !== undefined;
}

/** When a count falls below what is reserved, it goes to the parts that are confirmed already, and then to the first to ask. */
async function isCovered(tx: Transaction, part: LockedPart): Promise<boolean> {
  await lockOffers(tx, [], part.lines);
  const [short] = await tx`
    select from offers o
    where o.id = any(${part.lines.map(({ offerId }) => offerId)})
      and (o.archived_at is not null or o.on_hand < o.reserved and o.on_hand < (
        select sum(l.quantity) from parts p join lines l on l.part_id = p.id
        where l.offer_id = o.id and p.supplier_id = ${part.supplierId}
          and (p.id = ${part.id} or p.stage in ('authorising', 'payment_needed', 'awaiting_shipment'))))
    limit 1`;
  return short === undefined;
}
