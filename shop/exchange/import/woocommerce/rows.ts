/** What one row of WooCommerce's export says by itself. */
import { excerpt } from '../../../foundation/sheets/numbers.ts';
import type { Column } from '../header.ts';
import { keyOf, pairedHeading } from '../headings.ts';
import { type SheetLine, YES_OR_NO } from '../line.ts';
import type { Table } from '../table.ts';

/** The types that extensions add for what is more than one parcel at one price. */
const EXTENDED = /subscription|bundle|composite|booking|gift/;

export interface AttributeColumns {
  name: Column;
  values: Column;
}

export function attributeColumnsOf({ columns }: Table): AttributeColumns[] {
  const halves = new Map<number, Partial<AttributeColumns>>();
  for (const column of columns) {
    const paired = pairedHeading(column.heading);
    if (paired) halves.set(paired.number, { ...halves.get(paired.number), [paired.half]: column });
  }
  return [...halves]
    .sort(([a], [b]) => a - b)
    .flatMap(([, { name, values }]) => (name && values ? { name, values } : []));
}

/** The pairs that a row fills. A file has columns for as many attributes as its richest product. */
export function attributesNamedIn(line: SheetLine, pairs: AttributeColumns[]): AttributeColumns[] {
  return pairs.filter(({ name }) => name.index < line.row.cells.length && line.peek(name));
}

/** Such as `simple` and `virtual`. None if the export has no Type. */
export function typesOf(line: SheetLine): string[] {
  return excerpt(line.peek('rowType')).split(',').map(keyOf).filter(Boolean);
}

/** Why a row, other than a variable product's own, is left out. */
export function reasonToLeaveOut(line: SheetLine, isVariation: boolean): string | undefined {
  const types = typesOf(line);
  const unsold = types.find((type) => type === 'grouped' || type === 'external');
  if (unsold) return `${unsold} products have nothing of their own to sell`;
  if (types.some((type) => EXTENDED.test(type)))
    return 'the shop does not sell subscriptions, bundles, bookings or gift cards';
  if ((types.length > 0 || isVariation) && line.table.byUse.has('price') && !line.peek('price'))
    return 'it has no price';
  // A draft's variations are marked -1, and are kept with it.
  return isVariation && YES_OR_NO.get(line.keyword('published')) === false
    ? 'the variation is switched off'
    : undefined;
}
