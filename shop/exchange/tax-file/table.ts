/** Finds the table in a WooCommerce tax-rate file. */
import { COUNTRY_CODES } from '../../foundation/addresses/countries.ts';
import { invalid, Refusal } from '../../foundation/refusal.ts';
import { excerpt } from '../../foundation/sheets/numbers.ts';
import { type Cell, isFilled, type OpenFile, type Row, type Sheet } from '../../foundation/sheets/sheet.ts';

/** In WooCommerce's order, which is all that it goes by, since it translates the headings. */
const HEADINGS = {
  country: /^country(code)?$/,
  region: /^(state|region|province)(code)?$/,
  postcodes: /^(zip|postcodes?|postalcodes?|zipcodes?){1,2}$/,
  cities: /^cit(y|ies)$/,
  rate: /^(tax)?rate$/,
  name: /^(tax)?name$/,
  priority: /^priority$/,
  compound: /^compound$/,
  onShipping: /^shipping$/,
  taxClass: /^(tax)?class$/,
};

export type Column = keyof typeof HEADINGS;

export interface Table {
  sheet: Sheet;
  firstRow: number;
  /** What each of the file's columns holds. */
  columns: (string | undefined)[];
  warnings: string[];
}

const USUAL_ORDER = Object.keys(HEADINGS);
const MAX_TITLE_ROWS = 10;

export async function findTable({ sheets }: OpenFile): Promise<Table> {
  let failure: Refusal | undefined;
  for (const sheet of sheets) {
    try {
      const table = await tableIn(sheet);
      if (table) return table;
    } catch (error) {
      // Text that is split at the wrong separator can look malformed.
      if (!(error instanceof Refusal)) throw error;
      failure ??= error;
    }
  }
  throw (
    failure ??
    invalid(
      'file',
      'This is not a file of tax rates. It needs ten columns: country code, state code, postcodes, cities, rate, name, priority, compound, shipping and class.',
    )
  );
}

async function tableIn(sheet: Sheet): Promise<Table | undefined> {
  let titles = 0;
  for await (const row of sheet.rows()) {
    const layout = layoutFrom(row);
    if (layout) return { sheet, ...layout };
    if (++titles === MAX_TITLE_ROWS) break;
  }
  return undefined;
}

function layoutFrom({ number, cells }: Row): Omit<Table, 'sheet'> | undefined {
  const usual = { firstRow: number + 1, columns: USUAL_ORDER, warnings: [] };
  const columns = cells.map(columnHeaded);
  const isInUsualOrder = columns.every((column, i) => column === undefined || column === USUAL_ORDER[i]);
  // A first row with a fault in its rate must be refused, and not skipped as a title.
  const isRate = /^[\d.,\s%]+$/.test(String(cells[4])) || COUNTRY_CODES.includes(String(cells[0]).trim());
  if (cells.length >= USUAL_ORDER.length - 1 && isRate) return { ...usual, firstRow: number };
  if (isInUsualOrder && cells.filter(isFilled).length === USUAL_ORDER.length) return usual;
  if (!columns.includes('country') || !columns.includes('rate')) return undefined;

  const twice = columns.findIndex((column, i) => column && columns.indexOf(column) < i);
  if (twice >= 0) throw invalid('file', `Two columns mean “${excerpt(cells[twice] ?? '')}”. Remove one.`);
  const unread = cells.filter((cell, i) => isFilled(cell) && !columns[i]).map((cell) => `“${excerpt(cell)}”`);
  const warnings = [
    ...(unread.length > 0 ? [`These columns were not read: ${unread.slice(0, 10).join(', ')}.`] : []),
    ...(columns.includes('onShipping')
      ? []
      : ['The file has no Shipping column, so none of its rates taxes shipping.']),
  ];
  return { ...usual, columns, warnings };
}

export function columnHeaded(cell: Cell): string | undefined {
  const heading = String(cell)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^a-z]/g, '');
  return Object.entries(HEADINGS).find(([, pattern]) => pattern.test(heading))?.[0];
}
