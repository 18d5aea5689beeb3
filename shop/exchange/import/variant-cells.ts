import { nameFrom, type OptionValue } from '../../catalog/products/options.ts';
import { DAY } from '../../foundation/time/duration.ts';
import type { Field } from './headings.ts';
import type { SheetLine } from './line.ts';
import { weightIn } from './weight-cells.ts';

type Moment = ReturnType<SheetLine['date']>;

export type VariantPatch = {
  name: string | undefined;
  options: OptionValue[] | undefined;
  sku: string | null | undefined;
  barcode: string | null | undefined;
  weight: number | null | undefined;
  price: number | undefined;
  promo_price: number | null | undefined;
  promo_from: string | null | undefined;
  promo_until: string | null | undefined;
};

export function variantIn(line: SheetLine, options?: OptionValue[]): VariantPatch {
  const name = nameIn(line);
  return {
    name: !name && options?.length ? nameFrom(options) : name,
    options,
    sku: line.code('sku'),
    barcode: barcodeIn(line),
    weight: weightIn(line),
    ...pricesIn(line),
    ...periodIn(line),
  };
}

function nameIn(line: SheetLine): string | undefined {
  const options = [line.text('variant'), line.text('option2'), line.text('option3')];
  if (options.every((option) => option === undefined)) return undefined;
  const joined = options.filter(Boolean).join(' / ');
  // Vendure lists a variant's options in one cell, as "Small|Blue".
  const isList = line.table.byUse.get('variant')?.heading === 'optionValues';
  const name = isList ? joined.replace(/ ?\| ?/g, ' / ') : joined;
  if (name.length > 255) line.error('variant', "Together the variant's options are longer than 255 characters.");
  return line.table.format === 'Shopify' && /^default( title)?\.?$/i.test(name.normalize('NFKC')) ? '' : name;
}

/** A spreadsheet takes a barcode for a number, and may save it with its thousands grouped or with decimals. */
function barcodeIn(line: SheetLine): string | null | undefined {
  const barcode = line.orWarn('barcode', (own) => own.code('barcode'));
  if (!barcode || line.table.format === 'Waybill') return barcode;
  const [, digits] = /^(\d{8,14}|\d{1,3}(?:[\s,.'’]\d{3}){2,4})(?:[.,]00?)?$/.exec(barcode) ?? [];
  return digits?.replace(/\D/g, '') ?? barcode;
}

function pricesIn(line: SheetLine): Pick<VariantPatch, 'price' | 'promo_price'> {
  const [given, before] = [line.money('price') ?? undefined, line.money('priceBefore')];
  const promo = unlessZero(line, 'promoPrice', line.money('promoPrice'));
  if (given !== undefined && before && before > given)
    return { price: before, promo_price: promo ?? unlessZero(line, 'price', given) };
  return { price: given, promo_price: promo === undefined && before !== undefined ? null : promo };
}

/** Other systems write 0 for no promotion. Our own export leaves that blank, so there 0 means free. */
function unlessZero(line: SheetLine, field: Field, promo: number | null | undefined): number | null | undefined {
  if (promo !== 0 || line.table.format === 'Waybill') return promo;
  line.warn(field, 'A promotional price of 0 is taken as no promotion.');
  return null;
}

function periodIn(line: SheetLine): Pick<VariantPatch, 'promo_from' | 'promo_until'> {
  const period = line.period('promoPeriod');
  const endOf = (field: Field, index: number): Moment => {
    const date = line.date(field);
    return date ?? period?.[index] ?? (date === null || period === null ? null : undefined);
  };
  return { promo_from: written(endOf('promoFrom', 0), 0), promo_until: written(endOf('promoUntil', 1), DAY) };
}

/** With no offset it is in the shop's time zone. A day alone is moved on by `lasting`, so that a last day counts. */
function written(date: Moment, lasting: number): string | null | undefined {
  if (!date) return date;
  return date.time ? `${date.day} ${date.time}` : new Date(Date.parse(date.day) + lasting).toISOString().slice(0, 10);
}
