/** Editing a product's variants, under the product's lock. */
import type { z } from 'zod';
import { type Fragment, only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { amount, day } from '../../foundation/fields.ts';
import { conflict, found, invalid } from '../../foundation/refusal.ts';
import { endOf, startOf } from '../../foundation/time/period.ts';
import { lockRow, moveTo, setArchived, updateRow } from '../rows.ts';
import { combinationKey, nameFrom, type OptionValue } from './options.ts';
import { MAX_VARIANTS, newVariant } from './variants.ts';

export const anotherVariant = newVariant.omit({ offers: true }).extend({
  promoPrice: amount.nullish().describe('Null ends the promotion'),
  promoFirstDay: day.nullish().describe("In the shop's time zone; null: at once"),
  promoLastDay: day.nullish().describe("In the shop's time zone; null: until it is ended"),
});

export const variantChange = anotherVariant.partial();

type VariantChange = z.infer<typeof variantChange>;

export interface EditableVariant {
  id: number;
  productId: number;
  name: string;
  options: OptionValue[];
  sku: string | null;
  barcode: string | null;
  pictureId: number | null;
  price: number;
  weight: number | null;
  priceNow: number;
  promoPrice: number | null;
  promoFirstDay: string | null;
  promoLastDay: string | null;
  isArchived: boolean;
}

/** Adds a variant after the others. It is sold out until it has an offer. */
export async function addVariant(
  tx: Transaction,
  productId: number,
  input: z.infer<typeof anotherVariant>,
  timeZone: string,
): Promise<{ id: number }> {
  await lockRow(tx, 'products', productId);
  const options = Object.entries(input.options ?? {});
  const name = input.name || nameFrom(options);
  await requireRoomAndDifference(tx, { id: 0, productId, name, options });
  const variant = only(
    await tx<{ id: number }[]>`
      insert into variants (product_id, name, options, price, position)
      select ${productId}, ${name}, ${tx.json(options)}, ${input.price}, coalesce(max(position) + 1, 0)
      from variants where product_id = ${productId} returning id`,
  );
  await changeVariant(tx, variant.id, { ...input, name }, timeZone);
  return variant;
}

export async function changeVariant(
  tx: Transaction,
  id: number,
  change: VariantChange,
  timeZone: string,
): Promise<void> {
  const stored = await lockVariant(tx, id, timeZone);
  const { sku = stored.sku, barcode = stored.barcode, price, weight } = change;
  const options = change.options ? Object.entries(change.options) : stored.options;
  const hasNewOptions = JSON.stringify(options) !== JSON.stringify(stored.options);
  // Orders and slips show the name, so it must not go on describing the old options.
  const name = (change.name ?? (hasNewOptions && options.length > 0 ? '' : stored.name)) || nameFrom(options);
  if (name !== stored.name || hasNewOptions) await requireRoomAndDifference(tx, { ...stored, name, options });
  await updateRow(tx, 'variants', id, { name, sku: sku || null, barcode: barcode || null, price, weight });
  if (hasNewOptions) await tx`update variants set options = ${tx.json(options)} where id = ${id}`;
  await changePromotion(tx, stored, change, timeZone);
}

/** Customers tell variants apart by their options and names, so only a product's one variant may have no name. */
async function requireRoomAndDifference(
  tx: Transaction,
  { id, productId, name, options }: Pick<EditableVariant, 'id' | 'productId' | 'name' | 'options'>,
): Promise<void> {
  const others = await tx<Pick<EditableVariant, 'name' | 'options'>[]>`
    select name, options from variants where product_id = ${productId} and archived_at is null and id <> ${id}`;
  const key = combinationKey(options);
  if (key && others.some((other) => combinationKey(other.options) === key))
    throw invalid('options', `This product already has a variant that is ${nameFrom(options)}`);
  if (others.length >= MAX_VARIANTS) throw invalid('', `A product has at most ${MAX_VARIANTS} variants`);
  if (others.length > 0 && !name) throw invalid('name', "Enter the variant's name, since the product has several");
  if (others.some((other) => other.name.toLowerCase() === name.toLowerCase()))
    throw invalid('name', `This product already has a variant called ${name}`);
}

async function changePromotion(
  tx: Transaction,
  stored: EditableVariant,
  change: VariantChange,
  timeZone: string,
): Promise<void> {
  const { price = stored.price, promoPrice = stored.promoPrice } = change;
  const { promoFirstDay: from = stored.promoFirstDay, promoLastDay: to = stored.promoLastDay } = change;
  if (promoPrice === null) {
    if (stored.promoPrice === null && (change.promoFirstDay || change.promoLastDay))
      throw invalid('promoPrice', 'Enter the promotional price, or leave its days empty');
    await updateRow(tx, 'variants', stored.id, { promoPrice, promoFrom: null, promoUntil: null });
    return;
  }
  if (promoPrice >= price && price !== stored.price && change.promoPrice === undefined)
    throw invalid('price', 'Enter a price above the promotional price, or end the promotion first');
  if (promoPrice >= price && (price !== stored.price || promoPrice !== stored.promoPrice))
    throw invalid('promoPrice', 'Enter a promotional price below the regular price');
  if (from && to && to < from) throw invalid('promoLastDay', 'Enter a last day that is not before the first');
  // A day that is not changed keeps its time of day, which an import may have set.
  const period = { from: from ?? undefined, to: to ?? undefined, timeZone };
  await tx`
    update variants set promo_price = ${promoPrice},
      promo_from = ${from === stored.promoFirstDay ? tx`promo_from` : tx`nullif(${startOf(tx, period)}, '-infinity')`},
      promo_until = ${to === stored.promoLastDay ? tx`promo_until` : tx`nullif(${endOf(tx, period)}, 'infinity')`}
    where id = ${stored.id}`;
}

export async function moveVariant(tx: Transaction, id: number, place: number): Promise<void> {
  const { productId } = await lockVariant(tx, id);
  await moveTo(tx, { table: 'variants', where: tx`product_id = ${productId} and archived_at is null` }, id, place);
}

export async function archiveVariant(tx: Transaction, id: number): Promise<void> {
  const { productId } = await lockVariant(tx, id);
  const [other] = await tx`
    select 1 from variants where product_id = ${productId} and archived_at is null and id <> ${id} limit 1`;
  if (!other) throw conflict('This is the only variant of its product. Archive the product instead.');
  await setArchived(tx, 'variants', id, true);
}

export async function restoreVariant(tx: Transaction, id: number): Promise<void> {
  await requireRoomAndDifference(tx, await lockVariant(tx, id));
  await setArchived(tx, 'variants', id, false);
}

export async function lockVariant(tx: Transaction, id: number, timeZone = 'UTC'): Promise<EditableVariant> {
  await lockRow(tx, 'products', (await readVariant(tx, id, timeZone)).productId);
  await lockRow(tx, 'variants', id);
  return readVariant(tx, id, timeZone);
}

export async function readVariant(sql: Sql, id: number, timeZone: string): Promise<EditableVariant> {
  const [variant] = await sql<EditableVariant[]>`${selectVariants(sql, timeZone)} where id = ${id}`;
  return found(variant, 'The variant');
}

/** In order, and the archived ones last. */
export function variantsOfProduct(sql: Sql, productId: number, timeZone: string): Promise<EditableVariant[]> {
  return sql<EditableVariant[]>`
    ${selectVariants(sql, timeZone)} where product_id = ${productId} order by is_archived, position, id`;
}

function selectVariants(sql: Sql, timeZone: string): Fragment {
  return sql`
    select id, product_id, name, options, sku, barcode, picture_id, price, weight, price_now(v), promo_price,
      archived_at is not null as is_archived,
      (promo_from at time zone ${timeZone})::date as promo_first_day,
      ((promo_until - interval '1 microsecond') at time zone ${timeZone})::date as promo_last_day
    from variants v`;
}
