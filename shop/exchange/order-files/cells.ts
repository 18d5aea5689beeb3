/** Reads the cells of one order's rows. A cell that cannot be read is refused with its row. */
import { MAX_AMOUNT, MAX_QUANTITY } from '../../foundation/fields.ts';
import { decimalsOf } from '../../foundation/language/format.ts';
import { Refusal } from '../../foundation/refusal.ts';
import { type DecimalMark, excerpt, readNumber, rounded, scaled } from '../../foundation/sheets/numbers.ts';
import { type Cell, isFilled, type Row } from '../../foundation/sheets/sheet.ts';
import { isForeign } from '../import/currencies.ts';
import type { OrderTable, Use } from './columns.ts';

export class RowRefusal extends Error {
  readonly row: number;

  constructor(row: Row, message: string) {
    super(message);
    this.row = row.number;
  }
}

export function cellIn({ columns }: OrderTable, { cells }: Row, use: Use): Cell | undefined {
  const cell = cells[columns[use]?.index ?? -1];
  return isFilled(cell) ? cell : undefined;
}

/** Shopify puts an apostrophe before a postcode, to keep a spreadsheet from taking it for a number. */
export function textIn(table: OrderTable, row: Row, use: Use): string {
  return String(cellIn(table, row, use) ?? '')
    .slice(0, 2000)
    .replace(/(?!\p{Join_Control})\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^'(?=[\w+])(?!.*'$)(?![st] )/, '');
}

export class OrderCells {
  readonly table: OrderTable;
  readonly rows: [Row, ...Row[]];
  readonly currency: string;
  readonly #mark: DecimalMark | undefined;

  constructor(table: OrderTable, rows: [Row, ...Row[]], mark: DecimalMark | undefined, shopCurrency: string) {
    this.table = table;
    this.rows = rows;
    this.#mark = mark;
    this.currency = this.text('currency').toUpperCase() || shopCurrency;
  }

  /** What the order's rows say of the whole order. It may be on the first alone, or repeated, but must not differ. */
  text(use: Use): string {
    return (
      this.#once(
        use,
        (row) => textIn(this.table, row, use) || undefined,
        (text) => text.normalize('NFKC').toLowerCase(),
      ) ?? ''
    );
  }

  /** The same for an amount. Rows after the first often have 0 in its place. */
  amount(use: Use): number | undefined {
    const isGiven = this.rows.some((row) => this.amountIn(row, use) !== undefined);
    return isGiven ? (this.#once(use, (row) => this.amountIn(row, use) || undefined, String) ?? 0) : undefined;
  }

  amountIn(row: Row, use: Use): number | undefined {
    const [cell, column] = [cellIn(this.table, row, use), this.table.columns[use]];
    if (cell === undefined || !column) return undefined;
    const { decimal: signed, currency } = this.#number(row, use, cell);
    // A discount is often written as a negative amount.
    const decimal = use === 'discount' || use === 'orderDiscount' ? signed.replace('-', '') : signed;
    const sign = currency ?? row.displays?.[column.index]?.currency ?? column.sign;
    if (isForeign(sign, this.currency))
      throw this.refusal(
        row,
        use,
        `It is marked ${sign}, and the order is in ${this.currency}. Give its currency's code in a column headed "Currency".`,
      );
    if (decimal.startsWith('-')) throw this.refusal(row, use, `"${excerpt(cell)}" is negative.`);
    const places = decimalsOf(this.currency);
    // A workbook's sums are binary fractions, such as 3.3000000000000003.
    const amount = scaled(typeof cell === 'number' ? String(Number(Number(decimal).toFixed(8))) : decimal, places);
    if (amount === undefined && row.displays?.[column.index]?.places === places) return rounded(decimal, places);
    if (amount === undefined)
      throw this.refusal(row, use, `"${excerpt(cell)}" has more decimals than ${this.currency} has.`);
    if (amount > MAX_AMOUNT) throw this.refusal(row, use, `"${excerpt(cell)}" is too large.`);
    return amount;
  }

  quantityIn(row: Row): number {
    const cell = cellIn(this.table, row, 'quantity');
    if (cell === undefined) throw this.refusal(row, 'quantity', 'It is empty.');
    const { decimal } = this.#number(row, 'quantity', cell);
    if (/^\d+$/.test(decimal) && Number(decimal) <= MAX_QUANTITY) return Number(decimal);
    throw this.refusal(row, 'quantity', `"${excerpt(cell)}" is not a whole number up to ${MAX_QUANTITY}.`);
  }

  /** Yes unless it says no. */
  flagIn(row: Row, use: Use): boolean {
    return !/^(false|no?|0|falsch|faux|falso|onwaar)$/i.test(textIn(this.table, row, use));
  }

  refusal(row: Row, use: Use, message: string): RowRefusal {
    return new RowRefusal(row, `${this.table.columns[use]?.heading}: ${message}`);
  }

  #number(row: Row, use: Use, cell: Cell): ReturnType<typeof readNumber> {
    try {
      return readNumber(cell, this.#mark);
    } catch (error) {
      throw error instanceof Refusal ? this.refusal(row, use, error.message) : error;
    }
  }

  #once<Value>(use: Use, read: (row: Row) => Value | undefined, keyOf: (value: Value) => string): Value | undefined {
    let first: { value: Value; row: Row } | undefined;
    for (const row of this.rows) {
      const value = read(row);
      if (value === undefined) continue;
      first ??= { value, row };
      if (keyOf(value) !== keyOf(first.value))
        throw this.refusal(
          row,
          use,
          `It differs from row ${first.row.number}, which is the same order. Give it once for the whole order.`,
        );
    }
    return first?.value;
  }
}
