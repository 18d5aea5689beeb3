import { z } from 'zod';
import { changeName, listNames, newName, readName } from '../../../shop/catalog/products/names.ts';
import {
  addAttribute,
  attributeChange,
  attributesOf,
  changeAttribute,
  createProductType,
  newAttribute,
  readAttribute,
  removeAttribute,
} from '../../../shop/catalog/products/product-types.ts';
import { setArchived } from '../../../shop/catalog/rows.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import type { Services } from '../../services.ts';
import { byId, pageOf } from '../addressing.ts';
import { serveRecord } from '../records.ts';
import type { Routes } from '../routes.ts';
import { named, nameSearch, renaming } from './manufacturers.ts';

const attribute = z
  .object({ id: z.int(), name: z.string(), kind: newAttribute.shape.kind, unit: z.string().optional() })
  .meta({ id: 'Attribute' });

const productType = named.extend({ attributes: z.array(attribute) }).meta({ id: 'ProductType' });

const byAttribute = byId.extend({ attributeId: byId.shape.id });

export function productTypes(routes: Routes, { db }: Services): void {
  routes.post(
    '/product-types',
    {
      operationId: 'createProductType',
      summary: 'Add a product type',
      body: newName,
      status: 201,
      answer: productType,
    },
    async (tx, { body }) => readType(tx, (await createProductType(tx, body.name, [])).id),
  );

  routes.get(
    '/product-types',
    {
      operationId: 'listProductTypes',
      summary: 'List product types by name',
      query: nameSearch,
      answer: pageOf(named),
    },
    ({ query }) => listNames(db, 'product_types', query, query),
  );

  serveRecord(routes, db, '/product-types', {
    name: 'ProductType',
    answer: productType,
    body: renaming,
    read: readType,
    change: (tx, stored, { name = stored.name }) => changeName(tx, 'product_types', stored.id, name),
    setArchived: (tx, id, isArchived) => setArchived(tx, 'product_types', id, isArchived),
  });

  routes.post(
    '/product-types/:id/attributes',
    {
      operationId: 'addAttribute',
      summary: 'Add an attribute',
      params: byId,
      body: newAttribute,
      status: 201,
      answer: attribute,
    },
    async (tx, { params, body }) => readAttribute(tx, params.id, (await addAttribute(tx, params.id, body)).id),
  );

  routes.patch(
    '/product-types/:id/attributes/:attributeId',
    {
      operationId: 'changeAttribute',
      summary: 'Change an attribute',
      description: 'Once products have values for it, its kind can only widen from `integer` to `decimal`.',
      params: byAttribute,
      body: attributeChange,
      answer: attribute,
    },
    async (tx, { params: { id, attributeId }, body }) => {
      await changeAttribute(tx, id, attributeId, body);
      return readAttribute(tx, id, attributeId);
    },
  );

  routes.post(
    '/product-types/:id/attributes/:attributeId/removal',
    {
      operationId: 'removeAttribute',
      summary: 'Remove an attribute',
      description: 'Every product loses its value for it, for good.',
      params: byAttribute,
      answer: productType,
    },
    async (tx, { params: { id, attributeId } }) => {
      await readAttribute(tx, id, attributeId);
      await removeAttribute(tx, id, attributeId);
      return readType(tx, id);
    },
  );
}

async function readType(sql: Sql, id: number): Promise<z.infer<typeof productType>> {
  return { ...(await readName(sql, 'product_types', id)), attributes: await attributesOf(sql, id) };
}
