import { amountsOf } from '../../catalog/pricing/amounts.ts';
import type { NewPart } from '../../catalog/quotes/quote.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';

/** Where a new part belongs. */
export interface Placement {
  orderId: number;
  cardId: number | null;
  originId: number | null;
  replacesId?: number | null;
  pricesIncludeTax: boolean;
}

/** Adds a part to an order that is new or locked, and returns its id. */
export async function createPart(
  tx: Transaction,
  { pricesIncludeTax, ...placement }: Placement,
  part: NewPart,
): Promise<number> {
  const { supplierId, shippingMethod, shippingTariff, leadDays, shippingTax, shippingTaxRate, shippingShares } = part;
  const row = {
    ...placement,
    ...amountsOf(part, pricesIncludeTax),
    ...{ supplierId, shippingMethod, shippingTariff, leadDays, shippingTax, shippingTaxRate, shippingShares },
    postageTerms: part.postageTerms,
    position: tx`(select count(*) + 1 from parts where order_id = ${placement.orderId})`,
  };
  const { id } = only(await tx<{ id: number }[]>`insert into parts ${tx(row)} returning id`);
  const lines = part.lines.map((line) => ({ replacesLineId: null, channelLineId: null, ...line, partId: id }));
  await tx`insert into lines ${tx(lines, ...LINE_COLUMNS)}`;
  return id;
}

const LINE_COLUMNS = [
  'partId',
  'variantId',
  'offerId',
  'name',
  'sku',
  'supplierCode',
  'quantity',
  'unitPrice',
  'unitCost',
  'weight',
  'discount',
  'tax',
  'taxRate',
  'taxes',
  'passedOver',
  'replacesLineId',
  'channelLineId',
] as const;
