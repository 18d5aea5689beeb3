import { z } from 'zod';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import {
  addVariant,
  anotherVariant,
  archiveVariant,
  changeVariant,
  type EditableVariant,
  readVariant,
  restoreVariant,
  variantChange,
  variantsOfProduct,
} from '../../../shop/catalog/products/variant-changes.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { readShop } from '../../../shop/foundation/settings/settings.ts';
import type { Services } from '../../services.ts';
import { byId, pageFrom, pageOf, paging } from '../addressing.ts';
import { archiving, serveRecord } from '../records.ts';
import type { Routes } from '../routes.ts';
import { variantFields, type WithNamedOptions, withNamedOptions } from './variant-fields.ts';

const variant = z
  .object({
    id: z.int(),
    productId: z.int(),
    ...variantFields,
    priceNow: z.int().describe('What a customer pays today'),
    promoPrice: z.int().nullable(),
    promoFirstDay: z.string().nullable(),
    promoLastDay: z.string().nullable(),
    isArchived: z.boolean(),
  })
  .meta({ id: 'Variant' });

export function variants(routes: Routes, { db }: Services): void {
  routes.post(
    '/products/:id/variants',
    {
      operationId: 'addVariant',
      summary: 'Add a variant',
      description: 'It is sold out until it has an offer.',
      params: byId,
      body: anotherVariant,
      status: 201,
      answer: variant,
    },
    async (tx, { params, body }) => read(tx, (await addVariant(tx, params.id, body, await timeZoneOf(tx))).id),
  );

  routes.get(
    '/products/:id/variants',
    {
      operationId: 'listVariants',
      summary: "List a product's variants with their promotions, archived ones too",
      params: byId,
      query: paging,
      answer: pageOf(variant),
    },
    async ({ params, query }) => {
      const { id } = await readProduct(db, params.id);
      return pageFrom((await variantsOfProduct(db, id, await timeZoneOf(db))).map(withNamedOptions), query);
    },
  );

  serveRecord(routes, db, '/variants', {
    name: 'Variant',
    description: "This also sets and ends a promotional price. Archiving a product's only variant answers 409.",
    answer: variant,
    body: variantChange.extend(archiving),
    read,
    change: async (tx, { id }, change) => changeVariant(tx, id, change, await timeZoneOf(tx)),
    setArchived: (tx, id, isArchived) => (isArchived ? archiveVariant(tx, id) : restoreVariant(tx, id)),
  });
}

async function read(sql: Sql, id: number): Promise<WithNamedOptions<EditableVariant>> {
  return withNamedOptions(await readVariant(sql, id, await timeZoneOf(sql)));
}

async function timeZoneOf(sql: Sql): Promise<string> {
  return (await readShop(sql)).timeZone;
}
