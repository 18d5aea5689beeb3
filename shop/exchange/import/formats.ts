/** Tells which system wrote a file, from its headings and its first rows. */
import { excerpt } from '../../foundation/sheets/numbers.ts';
import { isFilled, type Row } from '../../foundation/sheets/sheet.ts';
import { type Field, type FileFormat, fieldHeaded, keyOf, pairedHeading, wooCommerceField } from './headings.ts';

const WOOCOMMERCE_TYPE = /^(simple|variable|variation|grouped|external)\b/i;
/** Nobody else heads these as WooCommerce does. */
const DISTINCTIVE: (Field | undefined)[] = ['visibility', 'promoFrom', 'promoUntil'];
/** In Polish and in Brazil its regular price is headed simply "price". */
const PLAIN_PRICES = ['cena', 'preco'];

export function formatOf(headings: string[], rows: Row[]): FileFormat {
  const keys = new Set(headings.map(keyOf));
  const has = (...any: string[]): boolean => any.some((key) => keys.has(key));
  if (has('variantnumber') && has('handle')) return 'Waybill';
  if (has('handle', 'urlhandle') && has('variantprice', 'option1value', 'variantsku')) return 'Shopify';
  return isWooCommerce(headings, rows) ? 'WooCommerce' : 'plain';
}

/** Its exporter lets people choose the columns, so none can be relied on. */
function isWooCommerce(headings: string[], rows: Row[]): boolean {
  const fields = headings.map(wooCommerceField);
  const has = (...any: Field[]): boolean => any.some((field) => fields.includes(field));
  const types = rows.map(({ cells }) => cells[fields.indexOf('rowType')]).filter(isFilled);
  if (types.filter((type) => WOOCOMMERCE_TYPE.test(excerpt(type).trim())).length > types.length / 2) return true;

  const hasRegularPrice = headings.some(
    (heading, i) => fields[i] === 'price' && !PLAIN_PRICES.includes(keyOf(heading)),
  );
  if (has('rowType') && hasRegularPrice && has('parent', 'featured')) return true;
  const others = headings.map((heading) => fieldHeaded(heading, 'plain')?.field);
  if (types.length > 0 || others.includes('handle') || others.includes('variant')) return false;
  if (fields.some((field) => DISTINCTIVE.includes(field)) || headings.some(pairedHeading)) return true;
  if (!fields.every(Boolean)) return hasRegularPrice && has('parent');
  return hasRegularPrice || has('parent') || showsVariations(rows, fields.indexOf('name'), fields.indexOf('price'));
}

/** "Scarf" with no price, and "Scarf - Red". */
function showsVariations(rows: Row[], name: number, price: number): boolean {
  const names = rows.map(({ cells }) => String(cells[name] ?? ''));
  return rows.some(
    ({ cells }, i) =>
      price >= 0 && !isFilled(cells[price]) && names.some((other) => other.startsWith(`${names[i]} - `)),
  );
}
