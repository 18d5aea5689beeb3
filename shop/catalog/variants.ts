import { z } from 'zod';
import { only, type Transaction } from '../database/connection.ts';
import { amount, id, optionalText, wholeNumber } from '../fields.ts';
import { invalid } from '../refusal.ts';

const MAX_OFFERS = 50;

const newOffer = z.strictObject({
  supplierId: id,
  cost: amount,
  stock: wholeNumber('the stock', 0, 1_000_000_000).nullish().describe('Null or left out: not counted'),
  code: optionalText("the supplier's code", 255).nullish(),
  leadDays: wholeNumber('the lead time in days', 0, 365).optional().describe('Days until dispatch; 2 when left out'),
  preference: wholeNumber('the preference', -1000, 1000).optional().describe('The higher is tried first'),
});

export const newVariant = z.strictObject({
  name: optionalText("the variant's name", 255).optional(),
  sku: optionalText('the SKU', 255).nullish(),
  price: amount,
  offers: z.array(newOffer, 'Give a list of offers').max(MAX_OFFERS, `Give at most ${MAX_OFFERS} offers for a variant`),
});

type NewVariant = z.infer<typeof newVariant>;

export interface Variant {
  id: number;
  name: string;
  sku: string | null;
  price: number;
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
  for (const [position, { name = '', sku, price, offers }] of variants.entries()) {
    const variant = only(
      await tx<{ id: number }[]>`
        insert into variants (product_id, name, sku, price, position)
        values (${productId}, ${name}, ${sku || null}, ${price}, ${position}) returning id`,
    );
    for (const { supplierId, code, cost, stock = null, leadDays = 2, preference = 0 } of offers) {
      await tx`
        insert into offers (variant_id, supplier_id, code, cost, on_hand, lead_days, preference)
        values (${variant.id}, ${supplierId}, ${code || null}, ${cost}, ${stock}, ${leadDays}, ${preference})`;
    }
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
