import { DAY } from '../../foundation/time/duration.ts';
import type { SheetLine } from './line.ts';

export type VariantPatch = {
  name: string | undefined;
  sku: string | null | undefined;
  price: number | undefined;
  promo_price: number | null | undefined;
  promo_from: string | null | undefined;
  promo_until: string | null | undefined;
};

export function variantIn(line: SheetLine): VariantPatch {
  return {
    name: nameIn(line),
    sku: line.code('sku'),
    ...pricesIn(line),
    promo_from: momentIn(line, 'promoFrom'),
    promo_until: momentIn(line, 'promoUntil'),
  };
}

function nameIn(line: SheetLine): string | undefined {
  const options = [line.text('variant'), line.text('option2'), line.text('option3')];
  if (options.every((option) => option === undefined)) return undefined;
  const name = options.filter(Boolean).join(' / ');
  if (name.length > 255) line.error('variant', "Together the variant's options are longer than 255 characters.");
  return line.table.format === 'Shopify' && /^default( title)?\.?$/i.test(name.normalize('NFKC')) ? '' : name;
}

function pricesIn(line: SheetLine): Pick<VariantPatch, 'price' | 'promo_price'> {
  const [price, before, promo] = [
    line.money('price') ?? undefined,
    line.money('priceBefore'),
    line.money('promoPrice'),
  ];
  if (price !== undefined && before && before > price) return { price: before, promo_price: promo ?? price };
  if (price !== undefined && promo && promo > price)
    line.warn('promoPrice', 'The promotional price is above the price, so it has no effect.');
  return { price, promo_price: promo === undefined && before !== undefined ? null : promo };
}

/** With no offset it is in the shop's time zone. A day alone lasts until its end. */
function momentIn(line: SheetLine, field: 'promoFrom' | 'promoUntil'): string | null | undefined {
  const date = line.date(field);
  if (!date) return date;
  if (date.time) return `${date.day} ${date.time}`;
  return field === 'promoFrom' ? date.day : new Date(Date.parse(date.day) + DAY).toISOString().slice(0, 10);
}
