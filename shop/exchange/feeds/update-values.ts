/** Turns an entry's texts into the change that the office would make. An empty element removes a value. */
import type { z } from 'zod';
import { readDepartment } from '../../catalog/departments/departments.ts';
import { productChange } from '../../catalog/products/product-changes.ts';
import { type Attribute, type AttributeValue, attributesOf } from '../../catalog/products/product-types.ts';
import { variantChange } from '../../catalog/products/variant-changes.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { MAX_AMOUNT } from '../../foundation/fields.ts';
import { decimalsOf, formatFor, type Locale } from '../../foundation/language/format.ts';
import { invalid, parse, Refusal } from '../../foundation/refusal.ts';
import type { UpdateEntry } from './update-document.ts';

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export async function productChangeOf(
  sql: Sql,
  { values }: UpdateEntry,
  typeId: number | null,
): Promise<z.infer<typeof productChange>> {
  const { name, description, status, featured, department, manufacturer, taxClass } = values;
  if (featured && !BOOLEANS.has(featured.text)) throw invalid('featured', 'Give true or false');
  return parse(productChange, {
    name: name?.text,
    description: description?.text,
    status: status?.text,
    featured: featured && BOOLEANS.get(featured.text),
    departmentId: department && (await departmentIdOf(sql, department.text)),
    manufacturer: manufacturer?.text,
    taxClass: taxClass?.text,
    tags: itemsOf(values, 'tags')?.map(([, tag]) => tag),
    attributes: await attributeValuesOf(sql, values, typeId),
  });
}

async function departmentIdOf(sql: Sql, slug: string): Promise<number | null> {
  try {
    return slug ? (await readDepartment(sql, slug.toLowerCase().normalize())).id : null;
  } catch (error) {
    throw error instanceof Refusal ? invalid('department', `No department has the slug ${slug}`) : error;
  }
}

async function attributeValuesOf(
  sql: Sql,
  values: UpdateEntry['values'],
  typeId: number | null,
): Promise<Record<string, AttributeValue | null> | undefined> {
  const given = Object.entries(values).filter(([field]) => field.startsWith('attributes.'));
  if (given.length === 0) return undefined;
  const known = await attributesOf(sql, typeId);
  return Object.fromEntries(
    given.map(([field, { text }]) => {
      const attribute = known.find(({ name }) => `attributes.${name}`.normalize() === field.normalize());
      if (!attribute) throw invalid(field, 'This type of product has no such attribute');
      return [attribute.name, text ? typed(text, attribute) : null];
    }),
  );
}

/** What is not of its kind stays text, for the catalog to refuse in its own words. */
function typed(text: string, { kind }: Attribute): AttributeValue {
  if (kind === 'boolean') return BOOLEANS.get(text) ?? text;
  const isNumber = (kind === 'integer' || kind === 'decimal') && /^-?\d{1,16}(\.\d+)?$/.test(text);
  return isNumber ? Number(text) : text;
}

export function variantChangeOf({ values }: UpdateEntry, shop: Locale): z.infer<typeof variantChange> {
  const { name, sku, regularPrice, promoPrice, promoFirstDay, promoLastDay, barcode, weight } = values;
  const options = itemsOf(values, 'options');
  return parse(variantChange, {
    name: name?.text,
    options: options && Object.fromEntries(options),
    sku: sku?.text,
    barcode: barcode?.text,
    weight: weight && (/^\d+$/.test(weight.text) ? Number(weight.text) : weight.text || null),
    price: regularPrice && minorUnits('regularPrice', regularPrice.text, shop),
    promoPrice: promoPrice && (promoPrice.text ? minorUnits('promoPrice', promoPrice.text, shop) : null),
    promoFirstDay: promoFirstDay && (promoFirstDay.text || null),
    promoLastDay: promoLastDay && (promoLastDay.text || null),
  });
}

function itemsOf(values: UpdateEntry['values'], list: string): [key: string, text: string][] | undefined {
  if (!values[list]) return undefined;
  const items = Object.entries(values).filter(([field]) => field.startsWith(`${list}.`));
  return items.map(([field, { text }]) => [field.slice(list.length + 1), text]);
}

/** The same in every locale. "1,250" and "1.250" could each mean two things, so neither is read. */
function minorUnits(field: string, text: string, shop: Locale): number {
  const decimals = decimalsOf(shop.currency);
  const { decimal } = formatFor(shop);
  const [, units, fraction = ''] = /^(\d+)(?:\.(\d{1,2}))?$/.exec(text) ?? [];
  if (!units || Number(fraction.slice(decimals)) > 0)
    throw invalid(field, `Give an amount like ${decimal(1250)}, not "${text.slice(0, 40)}"`);
  const amount = Number(units + fraction.padEnd(decimals, '0').slice(0, decimals));
  if (amount > MAX_AMOUNT) throw invalid(field, `Give an amount of at most ${decimal(MAX_AMOUNT)}`);
  return amount;
}
