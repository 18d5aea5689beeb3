import { posix } from 'node:path';
import { invalid } from '../refusal.ts';
import { DAY } from '../time/duration.ts';
import {
  type Cell,
  isFilled,
  LAST_ROW,
  MAX_COLUMNS,
  MAX_ROW_CHARACTERS,
  type OpenFile,
  type Row,
  tooManyRows,
} from './sheet.ts';
import { openXlsxArchive, tooLarge, type XlsxArchive } from './xlsx-archive.ts';

const MEGABYTES = { sheet: 1024, strings: 150, other: 20 };
const MAX_STRINGS = 5_000_000;
const MAX_SHEETS = 50;

/** What a worksheet's cells refer to. */
interface Workbook {
  strings: string[];
  /** Each style's number format. */
  formats: string[];
  /** The moment of day 0. */
  epoch: number;
}

export async function openXlsx(path: string): Promise<OpenFile> {
  const archive = await openXlsxArchive(path);
  try {
    const { sheets, epoch } = await readContents(archive);
    if (sheets.length === 0)
      throw invalid('file', 'This is a zip file but not an xlsx workbook. Save it as xlsx or CSV.');
    const workbook = { strings: await readStrings(archive), formats: await readFormats(archive), epoch };
    return {
      sheets: sheets
        .slice(0, MAX_SHEETS)
        .map(({ name, entry }) => ({ name, rows: () => rowsOf(archive, entry, workbook) })),
      close: archive.close,
    };
  } catch (error) {
    archive.close();
    throw error;
  }
}

async function readContents(
  archive: XlsxArchive,
): Promise<{ sheets: { name: string; entry: string }[]; epoch: number }> {
  const targets = new Map<string | undefined, string>();
  await archive.read('xl/_rels/workbook.xml.rels', MEGABYTES.other, {
    open: (_tag, { Id, Target }) => Target && targets.set(Id, posix.resolve('/xl', Target).slice(1)),
  });
  const sheets: { name: string; entry: string }[] = [];
  let epoch = Date.UTC(1899, 11, 30);
  await archive.read('xl/workbook.xml', MEGABYTES.other, {
    open(tag, { name = '', state = 'visible', date1904, ...rest }) {
      if (date1904 === '1' || date1904 === 'true') epoch = Date.UTC(1904, 0, 1);
      const entry = targets.get(Object.entries(rest).find(([key]) => key.endsWith(':id'))?.[1]);
      if (tag === 'sheet' && entry && state === 'visible') sheets.push({ name, entry });
    },
  });
  return { sheets, epoch };
}

async function readStrings(archive: XlsxArchive): Promise<string[]> {
  const strings: string[] = [];
  let [runs, last] = ['', ''];
  await archive.read('xl/sharedStrings.xml', MEGABYTES.strings, {
    close(tag, text) {
      if (tag === 't') [runs, last] = [runs + last, text];
      // A guide to pronunciation is no part of the text.
      if (tag === 'rPh') last = '';
      if (tag !== 'si') return;
      if (strings.push(unescaped(runs + last)) > MAX_STRINGS) throw tooLarge();
      [runs, last] = ['', ''];
    },
  });
  return strings;
}

async function readFormats(archive: XlsxArchive): Promise<string[]> {
  const codes = new Map([14, 15, 16, 17, 22].map((builtIn) => [String(builtIn), 'yyyy-mm-dd']));
  const formats: string[] = [];
  let inCellStyles = false;
  await archive.read('xl/styles.xml', MEGABYTES.other, {
    open(tag, { numFmtId = '', formatCode = '' }) {
      if (tag === 'numFmt') codes.set(numFmtId, formatCode.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));
      if (tag === 'cellXfs') inCellStyles = true;
      if (tag === 'xf' && inCellStyles) formats.push(codes.get(numFmtId) ?? '');
    },
  });
  return formats;
}

async function* rowsOf(archive: XlsxArchive, entry: string, workbook: Workbook): AsyncGenerator<Row> {
  const ready: Row[] = [];
  let row: Row = { number: 0, cells: [] };
  let cell: Record<string, string> = {};
  let [column, value, length, seen, uncalculated] = [-1, '', 0, 0, false];
  const pieces = archive.stream(entry, MEGABYTES.sheet, {
    open(tag, attributes) {
      if (tag === 'row') [row, column, length] = [{ number: Number(attributes.r) || row.number + 1, cells: [] }, -1, 0];
      if (tag !== 'c') return;
      [cell, value, uncalculated] = [attributes, '', false];
      column = attributes.r ? columnIndex(attributes.r) : column + 1;
    },
    close(tag, text) {
      if (tag === 'f') uncalculated = true;
      if (tag === 'v' || tag === 't') {
        value += text;
        length += text.length;
        uncalculated &&= !text && cell.t !== 'str';
        if (length > MAX_ROW_CHARACTERS) throw tooLarge();
      }
      if (tag === 'c' && (value || uncalculated))
        row.cells[Math.min(column, MAX_COLUMNS)] = uncalculated ? '#CALC!' : cellOf(value, cell, workbook);
      if (tag === 'row' && ++seen > LAST_ROW) throw tooManyRows();
      if (tag === 'row' && row.cells.some(isFilled)) ready.push(row);
    },
  });
  for await (const _ of pieces) yield* ready.splice(0);
}

function columnIndex(reference: string): number {
  let index = 0;
  for (const letter of reference.replace(/[^A-Z]/g, '')) index = index * 26 + letter.charCodeAt(0) - 64;
  return Math.max(index - 1, 0);
}

function cellOf(value: string, { t: type = 'n', s: style }: Record<string, string>, workbook: Workbook): Cell {
  if (type === 's') return workbook.strings[Number(value)] ?? '#REF!';
  if (type === 'b') return value === '1' ? 'true' : 'false';
  if (type !== 'n' || !Number.isFinite(Number(value))) return unescaped(value);
  // Spreadsheets show fifteen digits. Beyond them lies the noise of binary fractions.
  const number = Number(Number(value).toPrecision(15));
  const format = workbook.formats[Number(style ?? 0)] ?? '';
  if (/^00+$/.test(format) && Number.isInteger(number) && number >= 0)
    return String(number).padStart(format.length, '0');
  if (!/[dy]/i.test(format) || Math.abs(number) > 2_000_000) return number;
  const moment = new Date(workbook.epoch + Math.round((number * DAY) / 1000) * 1000);
  return moment.toISOString().slice(0, Number.isInteger(number) ? 10 : 19);
}

/** A workbook writes `_x000D_` for a character that XML would lose. */
function unescaped(text: string): string {
  return text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}
