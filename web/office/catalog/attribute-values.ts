import type { FastifyInstance } from 'fastify';
import { nameChoices } from '../../../shop/catalog/products/names.ts';
import { changeProduct } from '../../../shop/catalog/products/product-changes.ts';
import {
  type Attribute,
  type AttributeValue,
  attributesOf,
  type StoredAttribute,
  valuesOf,
} from '../../../shop/catalog/products/product-types.ts';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import { lockRow } from '../../../shop/catalog/rows.ts';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { Refusal } from '../../../shop/foundation/refusal.ts';
import { serveEditor } from '../../forms/editors.ts';
import { idParam, numberIn } from '../../forms/forms.ts';
import { productPath } from './paths.ts';

/** The address chooses the type (`?type=`), since the fields depend on it and the page has no script. */
export function attributePages(section: FastifyInstance, db: Database): void {
  serveEditor(section, db, '/:id/attributes', {
    template: 'office/catalog/attribute-values',
    lock: (tx, request) => lockRow(tx, 'products', idParam(request)),
    async read(sql, request) {
      const product = await readProduct(sql, idParam(request));
      const chosen: unknown = Reflect.get(Object(request.query), 'type');
      const typeId = typeof chosen === 'string' ? numberIn(chosen) || null : product.productTypeId;
      const types = await nameChoices(sql, 'product_types', product.productTypeId);
      return {
        product,
        typeId,
        types,
        attributes: await attributesOf(sql, typeId),
        stored: await valuesOf(sql, product.id),
      };
    },
    fields: ({ product, stored }) => ({
      type: product.productTypeId,
      attribute: Object.fromEntries(
        stored.map(({ id, value }) => [id, typeof value === 'boolean' ? yesOrNo(value) : value]),
      ),
    }),
    async save(tx, { product, typeId, attributes }, values) {
      const given = attributes.map(({ id, name, kind }) => [name, valueIn(kind, values[`attribute.${id}`])]);
      await changeProduct(tx, product.id, { productTypeId: typeId, attributes: Object.fromEntries(given) }).catch(
        (error: unknown) => Promise.reject(error instanceof Refusal ? onFields(error, attributes) : error),
      );
      return [productPath(product.id), 'The attributes are saved.'];
    },
  });
}

function yesOrNo(value: boolean): string {
  return value ? 'yes' : 'no';
}

/** A value that does not parse as its kind is left as text, so that validation rejects it. */
function valueIn(kind: Attribute['kind'], typed = ''): AttributeValue | null {
  const text = typed.trim();
  if (text === '') return null;
  if (kind === 'boolean' && (text === 'yes' || text === 'no')) return text === 'yes';
  const isNumber = (kind === 'integer' || kind === 'decimal') && /^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/.test(text);
  return isNumber ? Number(text) : text;
}

/** Maps validation errors from attributes' names to the form's fields, which use their ids. */
function onFields({ kind, message, problems }: Refusal, attributes: StoredAttribute[]): Refusal {
  const fields = new Map(attributes.map(({ id, name }) => [`attributes.${name}`, `attribute.${id}`]));
  const moved = problems.map((problem) => ({ ...problem, field: fields.get(problem.field) ?? '' }));
  return new Refusal(kind, message, moved);
}
