/** An order and its refunds as WooCommerce sends them. */
import { z } from 'zod';
import { nullIfRefused, type WooApi } from './api.ts';
import { gmtDate, optionalText } from './text.ts';

/** Lines are stored unrounded. Rounding a total and its tax apart can give a penny that nobody paid. */
const PLACES = 6;

/** In millionths of the currency's main unit. */
const amount = z
  .union([z.string().regex(/^-?\d*(\.\d*)?$/), z.number().transform((number) => number.toFixed(PLACES))])
  .nullish()
  .transform((decimal) => {
    const [whole = '', fraction = ''] = (decimal ?? '').split('.');
    return BigInt(whole + fraction.padEnd(PLACES, '0').slice(0, PLACES));
  });

const address = z.object({
  first_name: optionalText,
  last_name: optionalText,
  company: optionalText,
  address_1: optionalText,
  address_2: optionalText,
  city: optionalText,
  state: optionalText,
  postcode: optionalText,
  country: optionalText,
  phone: optionalText,
  email: optionalText,
});

const meta = z.object({
  key: z.string(),
  value: z.unknown(),
  display_key: z.unknown().optional(),
  display_value: z.unknown().optional(),
});

/** A line, a fee or a shipping charge. Its total is after discounts and without tax, however the store shows prices. */
const item = z.object({
  id: z.number(),
  total: amount,
  total_tax: amount,
  taxes: z.array(z.object({ id: z.number(), total: amount })).default([]),
  meta_data: z.array(meta).default([]),
});

const line = item.extend({
  name: z.string(),
  product_id: z.number(),
  variation_id: z.number(),
  sku: optionalText,
  quantity: z.number(),
  subtotal: amount,
  subtotal_tax: amount,
});

const order = z.object({
  id: z.number(),
  number: z.coerce.string(),
  status: z.string(),
  currency: z.string().regex(/^[A-Z]{3}$/),
  prices_include_tax: z.boolean(),
  date_created_gmt: gmtDate,
  date_modified_gmt: gmtDate,
  date_paid_gmt: gmtDate.nullable(),
  date_completed_gmt: gmtDate.nullable(),
  total: amount,
  total_tax: amount,
  customer_note: optionalText,
  billing: address,
  shipping: address,
  line_items: z.array(line),
  fee_lines: z.array(item.extend({ name: optionalText })),
  shipping_lines: z.array(item.extend({ method_title: optionalText, method_id: optionalText })),
  refunds: z.array(z.unknown()),
});

/** Its quantities and totals are negative. It names the order's own item only in its metadata. */
const refundedItem = item.extend({ quantity: z.number().default(0) }).transform((one) => ({
  itemId: Number(one.meta_data.find(({ key }) => key === '_refunded_item_id')?.value),
  quantity: Math.abs(one.quantity),
  gross: -(one.total + one.total_tax),
}));

export const refundJson = z.object({
  id: z.number(),
  date_created_gmt: gmtDate,
  amount,
  reason: optionalText,
  refunded_payment: z.boolean(),
  line_items: z.array(refundedItem),
  shipping_lines: z.array(refundedItem).default([]),
  fee_lines: z.array(refundedItem).default([]),
});

export type WooOrder = Omit<z.infer<typeof order>, 'refunds'> & { refunds: WooRefund[] };
export type WooRefund = z.infer<typeof refundJson>;
export type WooItem = z.infer<typeof item>;
export type WooLine = z.infer<typeof line>;
export type WooAddress = z.infer<typeof address>;

/** With its refunds, oldest first. Null if it has been deleted for good. */
export async function fetchOrder(api: WooApi, id: string): Promise<WooOrder | null> {
  const found = await api.get(`orders/${id}`, order, { dp: PLACES }).catch(nullIfRefused(/invalid_id$/));
  if (!found) return null;
  const refunds = found.refunds.length > 0 ? await api.all(`orders/${id}/refunds`, refundJson, { dp: PLACES }) : [];
  return { ...found, refunds: refunds.sort((a, b) => a.id - b.id) };
}

/** Millionths as minor units, rounded half up. Less than nothing counts as nothing. */
export function toMinorUnits(millionths: bigint, decimals: number): number {
  const unit = 10n ** BigInt(PLACES - decimals);
  return millionths < 0n ? 0 : Number((millionths + unit / 2n) / unit);
}
