import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, inject, test } from 'vitest';
import { Refusal } from '../../shop/foundation/refusal.ts';
import { readDate } from '../../shop/foundation/sheets/dates.ts';
import { readNumber } from '../../shop/foundation/sheets/numbers.ts';
import { openFile } from '../../shop/foundation/sheets/open.ts';
import { LAST_ROW } from '../../shop/foundation/sheets/sheet.ts';
import { writeXlsx } from '../../shop/foundation/sheets/xlsx-writer.ts';
import { workbook } from '../exchange/import/fixtures.ts';
import { damaged, pieces } from '../support/damage.ts';
import { fuzz } from '../support/fuzz.ts';

const path = join(await mkdtemp(join(inject('scratch'), 'fuzz-')), 'file');
const SEPARATORS = [',', ';', '\t', '|'];

/** The rows of one of the file's sheets. For CSV those are its readings with each separator. */
async function read(content, sheet: number) {
  await writeFile(path, content);
  const file = await openFile(path);
  try {
    const rows = [];
    await file.sheets.at(sheet).mayExceedLimits();
    for await (const row of file.sheets.at(sheet).rows()) rows.push(row);
    return rows;
  } finally {
    file.close();
  }
}

/** Undefined for a refusal that says something. Any other error fails the test. */
async function unlessRefused(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    expect(error.message).toMatch(/^.{10,300}$/su);
  }
}

async function expectRowsOrRefusal(content, sheet: number) {
  let last = 0;
  for (const { number, cells } of (await unlessRefused(() => read(content, sheet))) ?? []) {
    expect(Number.isInteger(number) && number > last && number <= LAST_ROW).toBe(true);
    expect(cells.filter((cell) => typeof cell !== 'string' && !Number.isFinite(cell))).toEqual([]);
    last = number;
  }
}

const text = pieces(
  'a',
  'Z',
  '7',
  ' ',
  ',',
  ';',
  '|',
  '\t',
  '"',
  "'",
  '\n',
  '\r\n',
  'é',
  'Ж',
  '猫',
  '🫖',
  '<',
  '&',
  '_x0041_',
);
/** Its first cell is always filled, because blank rows are skipped. */
const tableOf = (cell) =>
  fc.array(
    fc.tuple(
      text.map((first) => `id${first}`),
      cell,
      cell,
    ),
    { minLength: 1, maxLength: 8 },
  );

describe('CSV', () => {
  const files = fc.record({
    table: tableOf(text),
    sheet: fc.nat(3),
    newline: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be'),
    addBOM: fc.boolean(),
    quoteAll: fc.boolean(),
  });

  function written({ table, sheet, newline, encoding, addBOM, quoteAll }) {
    const quoted = (cell) => (quoteAll || /^\s|\s$|[",;|\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    return iconv.encode(table.map((row) => row.map(quoted).join(SEPARATORS[sheet])).join(newline), encoding, {
      addBOM,
    });
  }

  test('any table is read back as it was written', () =>
    fuzz(files, async (file) => {
      expect((await read(written(file), file.sheet)).map(({ cells }) => cells)).toEqual(file.table);
    }));

  test('a damaged file gives rows or a refusal', () =>
    fuzz(fc.tuple(fc.oneof(damaged(files.map(written)), fc.uint8Array()), fc.nat(3)), ([bytes, sheet]) =>
      expectRowsOrRefusal(bytes, sheet),
    ));
});

describe('a workbook', () => {
  const number = fc.integer({ min: -1e9, max: 1e9 }).map((pence) => pence / 100);
  const tables = tableOf(
    fc.oneof(
      text.map((rest) => `${rest}.`),
      number,
    ),
  );

  test('any table is read back as it was written', () =>
    fuzz(
      tables,
      async (table) => {
        const columns = { A: (row) => row[0], B: (row) => row[1], C: (row) => row[2] };
        const rows = await read(await buffer(writeXlsx(columns, table)), 0);
        expect(rows.slice(1).map(({ cells }) => cells)).toEqual(table);
      },
      { cost: 2 },
    ));

  const odd = fc.constantFrom(
    '',
    '0',
    '1',
    '2',
    '4',
    '-1',
    '1.5',
    '1e400',
    '1.7976931348623157e308',
    '99999999',
    'A1',
    'ZZZZZZZ9',
    's',
    'b',
    'str',
    'e',
    'length',
    ' ',
    '_xD800_',
  );
  const attributes = fc.dictionary(fc.constantFrom('r', 't', 's', 'hidden'), odd).map((given) =>
    Object.entries(given)
      .map(([name, value]) => ` ${name}="${value}"`)
      .join(''),
  );
  const element = (tags: string[], content) =>
    fc
      .tuple(fc.constantFrom(...tags), attributes, content)
      .map(([tag, rest, inside]) => `<${tag}${rest}>${inside}</${tag}>`);
  const several = (part) => fc.array(part, { maxLength: 4 }).map((parts) => parts.join(''));
  const values = several(element(['v', 'v', 'v', 't', 'f', 'si', 'row'], odd));
  const sheets = several(element(['row', 'row', 'row', 'c'], several(element(['c', 'c', 'c', 'row'], values))));
  const workbooks = fc.tuple(sheets, several(element(['si'], values))).map((parts) => workbook(...parts));

  test('odd XML gives rows or a refusal', () => fuzz(workbooks, (file) => expectRowsOrRefusal(file, -1), { cost: 2 }));

  test('a damaged zip gives rows or a refusal', () =>
    fuzz(damaged(workbooks), (file) => expectRowsOrRefusal(file, -1), { cost: 2 }));
});

test('a number is refused, or keeps its digits', () => {
  const numbers = pieces('0', '1', '25', '999', '.', ',', ' ', "'", '-', '+', '(', ')', '£', 'EUR');
  const significant = (digits: string) => digits.replace(/\D/g, '').replace(/^0+|0+$/g, '');
  return fuzz(fc.tuple(numbers, fc.constantFrom('.', ',', undefined)), async ([cell, mark]) => {
    const { decimal } = (await unlessRefused(() => readNumber(cell, mark))) ?? {};
    if (decimal === undefined) return;
    expect(decimal).toMatch(/^-?(0|[1-9]\d*)(\.\d*[1-9])?$/);
    expect(significant(decimal)).toBe(significant(cell));
  });
});

test('a date is read as the day that it names, or refused if there is none', () => {
  const parts = fc.tuple(fc.integer({ min: 1900, max: 2100 }), fc.nat(14), fc.nat(33), fc.constantFrom('-', '/', '.'));
  return fuzz(parts, async ([year, month, day, mark]) => {
    const date = new Date(Date.UTC(year, month - 1, day));
    const wanted = date.getUTCMonth() === month - 1 ? date.toISOString().slice(0, 10) : undefined;
    for (const [order, ...fields] of [
      [undefined, year, month, day],
      ['day first', day, month, year],
      ['month first', month, day, year],
    ])
      expect((await unlessRefused(() => readDate(fields.join(mark), order)))?.day).toBe(wanted);
  });
});
