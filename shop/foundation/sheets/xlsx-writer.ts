import { PassThrough, Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import type { Columns, OutputCell } from './csv-writer.ts';
import { columnLetter } from './sheet.ts';

/** The most that a spreadsheet keeps in a cell. */
export const MAX_CELL_CHARACTERS = 32_767;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPE = 'application/vnd.openxmlformats';
const STYLE = { text: 1, heading: 2 };

const FIXED_ENTRIES = {
  '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
    <Default Extension="rels" ContentType="${TYPE}-package.relationships+xml"/>
    <Override PartName="/xl/workbook.xml" ContentType="${TYPE}-officedocument.spreadsheetml.sheet.main+xml"/>
    <Override PartName="/xl/styles.xml" ContentType="${TYPE}-officedocument.spreadsheetml.styles+xml"/>
    <Override PartName="/xl/worksheets/sheet1.xml" ContentType="${TYPE}-officedocument.spreadsheetml.worksheet+xml"/>
  </Types>`,
  '_rels/.rels': relationships({ officeDocument: 'xl/workbook.xml' }),
  'xl/_rels/workbook.xml.rels': relationships({ worksheet: 'worksheets/sheet1.xml', styles: 'styles.xml' }),
  'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATION}">
    <sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  // Number format 49 is Text, so a code keeps its leading zeros when somebody edits it.
  'xl/styles.xml': `<styleSheet ${MAIN}>
    <fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
    <fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
    <borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
    <cellXfs count="3"><xf xfId="0"/><xf xfId="0" numFmtId="49" applyNumberFormat="1"/><xf xfId="0" fontId="1" applyFont="1"/></cellXfs>
    <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
};

function relationships(targets: Record<string, string>): string {
  const each = Object.entries(targets).map(
    ([type, target], i) => `<Relationship Id="rId${i + 1}" Type="${RELATION}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join('')}</Relationships>`;
}

/**
 * As `writeCsv`, but a workbook of one sheet. Text is stored as text, so none of it can run as a formula.
 * `textColumns` are headings under which even empty cells are formatted as text, so that digits typed there stay as typed.
 */
export function writeXlsx<Row>(
  columns: Columns<Row>,
  rows: Iterable<Row> | AsyncIterable<Row>,
  textColumns: string[] = [],
): Readable {
  const zip = new ZipFile();
  const output = new PassThrough();
  const sheet = Readable.from(worksheet(columns, rows, textColumns));
  for (const [name, xml] of Object.entries(FIXED_ENTRIES)) zip.addBuffer(Buffer.from(XML + xml), name);
  zip.addReadStream(sheet, 'xl/worksheets/sheet1.xml');
  zip.end();
  for (const source of [zip, sheet]) source.on('error', (error: Error) => output.destroy(error));
  return zip.outputStream.pipe(output.on('close', () => sheet.destroy()));
}

async function* worksheet<Row>(
  columns: Columns<Row>,
  rows: Iterable<Row> | AsyncIterable<Row>,
  textColumns: string[],
): AsyncGenerator<string> {
  const fillers = Object.values(columns);
  let number = 0;
  const rowOf = (cells: OutputCell[], style: number): string =>
    `<row r="${++number}">${cells.map((cell, i) => cellOf(cell, columnLetter(i) + number, style)).join('')}</row>`;
  const formats = Object.keys(columns)
    .map((heading, i) =>
      textColumns.includes(heading) ? `<col min="${i + 1}" max="${i + 1}" width="28" style="${STYLE.text}"/>` : '',
    )
    .join('');
  let xml = `${XML}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0">
    <pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
    <sheetFormatPr defaultColWidth="20" defaultRowHeight="15"/>${formats && `<cols>${formats}</cols>`}
    <sheetData>${rowOf(Object.keys(columns), STYLE.heading)}`;
  for await (const row of rows) {
    xml += rowOf(
      fillers.map((fill) => fill(row)),
      STYLE.text,
    );
    if (xml.length < 65_536) continue;
    yield xml;
    xml = '';
  }
  yield `${xml}</sheetData></worksheet>`;
}

function cellOf(cell: OutputCell, at: string, style: number): string {
  if (cell === null || cell === undefined || cell === '') return '';
  if (typeof cell !== 'string') return `<c r="${at}"><v>${typeof cell === 'number' ? cell : cell.decimal}</v></c>`;
  const text = cell
    .replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)
    .replace(
      /(?![\t\n])[\p{Cc}\ufffe\uffff]|_(?=x[\dA-Fa-f]{4}_)/gu,
      (sign) => `_x${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    );
  return `<c r="${at}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${text}</t></is></c>`;
}
