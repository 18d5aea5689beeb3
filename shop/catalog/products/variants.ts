import { z } from 'zod';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { amount, optionalText, wholeNumber } from '../../foundation/fields.ts';
import { invalid } from '../../foundation/refusal.ts';
import { MAX_OFFERS, newOffer, USUAL_LEAD_DAYS } from '../offers/offers.ts';
import { combinationKey, MAX_VARIANT_NAME, nameFrom, type OptionValue, variantOptions } from './options.ts';

export const MAX_VARIANTS = 2048;
/** Ten tonnes, in grams. */
export const MAX_WEIGHT = 10_000_000;

export const sku = optionalText('the SKU', 255);
export const barcode = optionalText('the barcode', 255);
export const weight = wholeNumber('the weight in grams', 0, MAX_WEIGHT);

export const newVariant = z.strictObject({
  name: optionalText("the variant's name", MAX_VARIANT_NAME)
    .optional()
    .describe('When left out, the values of its options: "M / Red"'),
  options: variantOptions.optional().describe('Such as {"Size": "M", "Colour": "Red"}. A change replaces them all'),
  sku: sku.nullish(),
  barcode: barcode.nullish().describe('Such as an EAN, UPC or ISBN'),
  price: amount,
  weight: weight.nullish().describe('In grams; null: not known'),
  offers: z.array(newOffer, 'Give a list of offers').max(MAX_OFFERS, `Give at most ${MAX_OFFERS} offers for a variant`),
});

type NewVariant = z.infer<typeof newVariant>;

export interface Variant {
  id: number;
  name: string;
  options: OptionValue[];
  sku: string | null;
  barcode: string | null;
  price: number;
  /** In grams; null when it is not known. */
  weight: number | null;
  offers: Offer[];
}

export interface Offer {
  id: number;
  supplierId: number;
  code: string | null;
  cost: number;
  /** What is left to sell; null when it is not counted. */
  stock: number | null;
  leadDays: number;
  preference: number;
}

/** Gives a new product its variants, in order, with their offers. */
export async function addVariants(tx: Transaction, productId: number, variants: NewVariant[]): Promise<void> {
  await checkSuppliers(tx, variants);
  requireDifferentOptions(variants);
  for (const [position, given] of variants.entries()) {
    const options = Object.entries(given.options ?? {});
    const { name, sku, barcode, price, weight = null, offers } = given;
    const variant = only(
      await tx<{ id: number }[]>`
        insert into variants (product_id, name, options, sku, barcode, price, weight, position)
        values (${productId}, ${name || nameFrom(options)}, ${tx.json(options)}, ${sku || null}, ${barcode || null},
          ${price}, ${weight}, ${position}) returning id`,
    );
    for (const { supplierId, code, cost, stock = null, leadDays = USUAL_LEAD_DAYS, preference = 0 } of offers) {
      await tx`
        insert into offers (variant_id, supplier_id, code, cost, on_hand, lead_days, preference)
        values (${variant.id}, ${supplierId}, ${code || null}, ${cost}, ${stock}, ${leadDays}, ${preference})`;
    }
  }
}

function requireDifferentOptions(variants: NewVariant[]): void {
  const keys = new Set<string>();
  for (const [v, variant] of variants.entries()) {
    const options = Object.entries(variant.options ?? {});
    const key = combinationKey(options);
    if (key && keys.has(key)) throw invalid(`variants.${v}.options`, `Two variants are ${nameFrom(options)}`);
    keys.add(key);
  }
}

async function checkSuppliers(tx: Transaction, variants: NewVariant[]): Promise<void> {
  const named = variants.flatMap(({ offers }) => offers.map(({ supplierId }) => supplierId));
  const suppliers = await tx<{ id: number }[]>`
    select id from suppliers where id = any(${named}::bigint[]) and archived_at is null`;
  const known = new Set(suppliers.map((supplier) => supplier.id));
  for (const [v, { offers }] of variants.entries()) {
    for (const [o, { supplierId }] of offers.entries()) {
      const field = `variants.${v}.offers.${o}.supplierId`;
      if (!known.has(supplierId)) throw invalid(field, `There is no supplier ${supplierId}`);
      if (offers.findIndex((offer) => offer.supplierId === supplierId) < o)
        throw invalid(field, `Supplier ${supplierId} has two offers on one variant`);
    }
  }
}
