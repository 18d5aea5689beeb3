/** Draws an invoice's sheet on A4. Lengths are in points. */
import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import { type Format, formatFor, type Locale } from '../../foundation/language/format.ts';
import type { Invoice } from './invoice.ts';
import { BOLD, canPrint, PLACEHOLDER, printable, REGULAR } from './pdf-fonts.ts';
import { type InvoiceSheet, type Labelled, sheetOf } from './sheet.ts';

type Pdf = PDFKit.PDFDocument;

const MARGIN = 50;
const WIDTH = 495;
const ROW_GAP = 6;

const STYLES = {
  title: { font: 'bold', size: 22, colour: '#14181c' },
  plain: { font: 'regular', size: 9.5, colour: '#14181c' },
  strong: { font: 'bold', size: 9.5, colour: '#14181c' },
  quiet: { font: 'regular', size: 8.5, colour: '#4d565e' },
};

type Run = [style: keyof typeof STYLES, text: string];

/** Runs of text, one below another. `x` counts from the left margin. */
interface Cell {
  x: number;
  width: number;
  align?: 'right';
  runs: Run[];
}

const ITEM = { x: 0, width: 315 };
const TAX_RATE = { x: 320, width: 65, align: 'right' } as const;
const LABEL = { x: 0, width: 385, align: 'right' } as const;
const AMOUNT = { x: 390, width: 105, align: 'right' } as const;

const UNPRINTABLE_NOTE = `${PLACEHOLDER} stands for a character that this PDF cannot show. The copy on the order's page has the full text.`;

export function drawInvoice(invoice: Invoice, shop: Locale, isSandbox: boolean): Promise<Buffer> {
  const sheet = sheetOf(invoice, printableFormat(invoice, shop));
  const name = `${sheet.title} ${invoice.number}`;
  const pdf = new PDFDocument({
    size: 'A4',
    margin: MARGIN,
    bufferPages: true,
    lang: 'en',
    displayTitle: true,
    info: { Title: name, Author: invoice.content.seller.name, Creator: 'Waybill', CreationDate: invoice.issuedAt },
  });
  pdf.registerFont('regular', REGULAR).registerFont('bold', BOLD);
  drawParagraph(pdf, ['title', sheet.title]);
  if (isSandbox) drawParagraph(pdf, ['quiet', 'Sandbox: no real money moved.']);
  drawParties(pdf, sheet);
  drawItems(pdf, sheet);
  drawTotals(pdf, sheet);
  if (!canPrint(JSON.stringify(sheet))) drawParagraph(pdf, ['quiet', UNPRINTABLE_NOTE]);
  drawFooters(pdf, name);
  pdf.end();
  return buffer(pdf);
}

/** Amounts and dates must always be legible, so a locale whose script cannot be printed gives way to British English. */
function printableFormat({ timeZone, issuedAt, content }: Invoice, shop: Locale): Format {
  const inLocale = (locale: string): Format => formatFor({ locale, currency: content.currency, timeZone });
  const own = inLocale(shop.locale);
  const sample = own.money(-123_456_789) + own.date(issuedAt) + own.country(content.buyer.country);
  return canPrint(sample) ? own : inLocale('en-GB');
}

function drawParties(pdf: Pdf, { from, to, facts }: InvoiceSheet): void {
  const party = (heading: string, lines: string[]): Run[] => [
    ['strong', heading],
    ['plain', lines.join('\n')],
  ];
  pdf.y += 10;
  for (const [label, text] of facts) {
    const cells: Cell[] = [
      { x: 0, width: 65, runs: [['quiet', label]] },
      { x: 70, width: WIDTH - 70, runs: [['plain', text]] },
    ];
    drawRow(pdf, cells, 1);
  }
  pdf.y += 16;
  drawRow(pdf, [
    { x: 0, width: 235, runs: party('From', from) },
    { x: 260, width: 235, runs: party('To', to) },
  ]);
  pdf.y += 16;
}

function drawItems(pdf: Pdf, { rows }: InvoiceSheet): void {
  function drawHeadings(): void {
    drawRow(pdf, [
      { ...ITEM, runs: [['strong', 'Item']] },
      { ...TAX_RATE, runs: [['strong', 'Tax rate']] },
      { ...AMOUNT, runs: [['strong', 'Before tax']] },
    ]);
    drawRule(pdf);
  }
  drawHeadings();
  for (const { name, detail, taxRate, net } of rows) {
    const words: Run[] = [['plain', name]];
    if (detail) words.push(['quiet', detail]);
    const cells: Cell[] = [
      { ...ITEM, runs: words },
      { ...TAX_RATE, runs: [['plain', taxRate]] },
      { ...AMOUNT, runs: [['plain', net]] },
    ];
    if (turnPageUnlessRoom(pdf, heightOf(pdf, cells))) drawHeadings();
    drawRow(pdf, cells);
    drawRule(pdf);
  }
}

function drawTotals(pdf: Pdf, { subtotals, total }: InvoiceSheet): void {
  const rowOf = (style: Run[0], [label, amount]: Labelled): Cell[] => [
    { ...LABEL, runs: [[style, label]] },
    { ...AMOUNT, runs: [[style, amount]] },
  ];
  const rows = [...subtotals.map((subtotal) => rowOf('plain', subtotal)), rowOf('strong', total)];
  turnPageUnlessRoom(
    pdf,
    rows.reduce((height, cells) => height + heightOf(pdf, cells) + ROW_GAP, 0),
  );
  for (const cells of rows) drawRow(pdf, cells);
  pdf.y += 16;
}

function drawFooters(pdf: Pdf, name: string): void {
  const { count } = pdf.bufferedPageRange();
  for (let i = 0; i < count; i++) {
    pdf.switchToPage(i);
    // Text below the bottom margin would start another page.
    pdf.page.margins.bottom = 0;
    pdf.y = pdf.page.height - MARGIN + 12;
    drawParagraph(pdf, ['quiet', `${name}, page ${i + 1} of ${count}`]);
  }
}

function drawParagraph(pdf: Pdf, run: Run): void {
  drawRow(pdf, [{ x: 0, width: WIDTH, runs: [run] }]);
}

function drawRow(pdf: Pdf, cells: Cell[], gap = ROW_GAP): void {
  const height = heightOf(pdf, cells);
  turnPageUnlessRoom(pdf, height);
  const top = pdf.y;
  for (const { x, width, align, runs } of cells) {
    pdf.y = top;
    for (const [style, text] of runs) styled(pdf, style).text(printable(text), MARGIN + x, pdf.y, { width, align });
  }
  pdf.y = top + height + gap;
}

function drawRule(pdf: Pdf): void {
  pdf
    .moveTo(MARGIN, pdf.y)
    .lineTo(MARGIN + WIDTH, pdf.y)
    .lineWidth(0.5)
    .stroke('#b9c0c6');
  pdf.y += ROW_GAP;
}

/** Returns whether it began a new page. */
function turnPageUnlessRoom(pdf: Pdf, height: number): boolean {
  const isFull = pdf.y + height + ROW_GAP > pdf.page.height - pdf.page.margins.bottom;
  if (isFull) pdf.addPage();
  return isFull;
}

function heightOf(pdf: Pdf, cells: Cell[]): number {
  const heights = cells.map(({ width, runs }) =>
    runs.reduce((height, [style, text]) => height + styled(pdf, style).heightOfString(printable(text), { width }), 0),
  );
  return Math.max(...heights);
}

function styled(pdf: Pdf, style: Run[0]): Pdf {
  const { font, size, colour } = STYLES[style];
  return pdf.font(font).fontSize(size).fillColor(colour).lineGap(2);
}
