/** Where returned goods are sent. */
import { z } from 'zod';
import { readAnySupplier } from '../../catalog/suppliers/suppliers.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { prose } from '../../foundation/fields.ts';
import { invalid } from '../../foundation/refusal.ts';
import type { Settings } from '../../foundation/settings/settings.ts';
import type { LockedPart } from '../../orders/parts/lock.ts';
import type { Part } from '../../orders/parts/part.ts';

export const approval = z.strictObject({
  sendTo: prose('where to send the goods', 1000)
    .optional()
    .describe("Unless given, the shop's address, or with `toSupplier` the supplier's returns address"),
  toSupplier: z.boolean().default(false).describe('The goods go to the supplier, who is told to expect them'),
});

export type Approval = z.infer<typeof approval>;

export async function returnsAddressesOf(
  sql: Sql,
  { name, address }: Settings,
  { supplierId }: Part,
): Promise<{ shop: string | null; supplier: string | null }> {
  const { returnsAddress } = await readAnySupplier(sql, supplierId);
  return { shop: address ? `${name}\n${address}` : null, supplier: returnsAddress };
}

/** The shop's own address is never used for goods that the supplier is told to expect. */
export async function destinationOf(sql: Sql, part: LockedPart, { sendTo, toSupplier }: Approval): Promise<string> {
  const usual = await returnsAddressesOf(sql, part.shop, part);
  const isTheShop = [usual.shop, part.shop.address].some((own) => comparable(own) === comparable(sendTo));
  if (sendTo && !(toSupplier && isTheShop)) return sendTo;
  const address = toSupplier ? usual.supplier : usual.shop;
  if (address) return address;
  const lack = toSupplier ? `${part.supplierName} has no returns address` : 'The shop has no postal address';
  const mistake = sendTo ? ", and this one is the shop's own" : '';
  throw invalid('sendTo', `${lack}${mistake}. Enter where to send the goods`);
}

function comparable(address: string | null | undefined): string {
  return (address ?? '').toLowerCase().replace(/[\s,.]/g, '');
}
