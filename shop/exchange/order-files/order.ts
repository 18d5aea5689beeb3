/** Makes a report of one order's rows. */
import { formatFor } from '../../foundation/language/format.ts';
import { Refusal } from '../../foundation/refusal.ts';
import type { Settings } from '../../foundation/settings/settings.ts';
import { type DateOrder, readDate } from '../../foundation/sheets/dates.ts';
import { excerpt } from '../../foundation/sheets/numbers.ts';
import type { Row } from '../../foundation/sheets/sheet.ts';
import { FILE_LINE } from '../../orders/paid-orders/merge.ts';
import type { OrderReport, ReportedLine } from '../../orders/paid-orders/report.ts';
import { MAX_REPORTED_LINES, tidyReport } from '../../orders/paid-orders/tidy.ts';
import { keyOf } from '../import/headings.ts';
import { type OrderCells, RowRefusal, textIn } from './cells.ts';
import { type FileLine, workOutFigures } from './figures.ts';

export interface FileOrder {
  row: number;
  report: OrderReport;
  /** Why it is not for Waybill to send, if it is not. */
  skipped: string | null;
}

export interface Reading {
  shop: Settings;
  dateOrder: DateOrder | undefined;
  warn(message: string, row: number): void;
}

const PAID = ['', 'paid', 'processing', 'partiallyrefunded', 'unfulfilled', 'unshipped', 'awaitingshipment', 'partial'];
const SENT = ['fulfilled', 'shipped', 'dispatched', 'delivered', 'completed', 'complete', 'restocked'];
const CANCELLED = ['cancelled', 'canceled', 'voided'];
const UNPAID = [
  'pending',
  'pendingpayment',
  'authorized',
  'authorised',
  'unpaid',
  'partiallypaid',
  'expired',
  'failed',
  'onhold',
  'draft',
  'due',
];

export function readOrder(cells: OrderCells, reading: Reading): FileOrder {
  const { table, rows, currency } = cells;
  const [first] = rows;
  if (!Intl.supportedValuesOf('currency').includes(currency))
    throw cells.refusal(first, 'currency', `"${excerpt(currency)}" is not a currency's code, such as GBP.`);
  if (rows.length > MAX_REPORTED_LINES) throw new RowRefusal(first, `It has more than ${MAX_REPORTED_LINES} lines.`);
  const status = keyOf(cells.text('status'));
  if (![...PAID, ...SENT, ...CANCELLED, ...UNPAID, 'refunded'].includes(status))
    throw cells.refusal(
      first,
      'status',
      `"${excerpt(cells.text('status'))}" does not say whether it is paid. Write "paid", or leave the order out.`,
    );
  // Shopify gives the status on an order's first row, and so an order with none has lost that row.
  if (table.isShopify && table.columns.status && !status)
    throw cells.refusal(first, 'status', "It is empty. Is the order's first row missing?");

  const lines = rows.map((row, i) => readLine(cells, row, i));
  warnIfRepeated(cells, lines, reading);
  const total = cells.amount('total');
  const figures = workOutFigures(
    {
      lines,
      shipping: cells.amount('shipping') ?? 0,
      shippingTax: cells.amount('shippingTax') ?? 0,
      subtotal: cells.amount('subtotal'),
      orderDiscount: cells.amount('orderDiscount'),
      orderTax: cells.amount('orderTax'),
      taxRate: Number(/([\d.,]+) ?%/.exec(textIn(table, first, 'taxName'))?.[1]?.replace(',', '.')) || undefined,
      total: total === undefined ? undefined : total - (cells.amount('duties') ?? 0),
    },
    reading.shop.pricesIncludeTax,
  );
  if (total === undefined && (figures.shippingTax > 0 || figures.lines.some(({ tax }) => tax > 0)))
    reading.warn(
      `With no "Order total" to tell, prices are taken to ${figures.pricesIncludeTax ? 'include' : 'exclude'} tax, as your own do`,
      first.number,
    );

  const number = textIn(table, first, 'number');
  const refunded = cells.amount('refunded') || (status === 'refunded' ? figures.total : 0);
  const { money } = formatFor({ ...reading.shop, currency });
  const doubts = [
    total !== undefined &&
      figures.total + (cells.amount('duties') ?? 0) !== total &&
      `The file gives its total as ${money(total)}, and its lines, shipping and tax come to ${money(figures.total)}.`,
    refunded > 0 && `${money(refunded)} of it has been refunded, and the file does not say for which goods.`,
    status === 'partiallyrefunded' && refunded === 0 && 'Some of it has been refunded, and the file does not say what.',
    isPartlySent(cells, status) && 'Some of it has been sent, and the file does not say which units.',
  ];
  const risk = keyOf(cells.text('risk'));
  const report = tidyReport({
    // A spreadsheet that has been through the file leaves a long id as 7.41E+12.
    reference: /^\d+(?=([.,]0+)?$)/.exec(textIn(table, first, 'id'))?.[0] ?? number,
    number,
    placedAt: placedAt(cells, reading),
    // Whatever a store itself reports of the order is newer.
    updatedAt: new Date(0).toISOString(),
    ...{
      currency,
      pricesIncludeTax: figures.pricesIncludeTax,
      shipping: figures.shipping,
      shippingTax: figures.shippingTax,
    },
    email: cells.text('email'),
    shippingAddress: addressOf(cells, reading),
    deliveryNote: cells.text('note'),
    lines: lines.map((line, i) => ({ ...line, ...figures.lines[i] })),
    shippingMethod: cells.text('shippingMethod'),
    paid: null,
    refunds: refunded > 0 ? [{ id: 'file', amount: refunded, lines: [] }] : [],
    isCancelled: CANCELLED.includes(status) || cells.text('cancelledAt') !== '',
    fraudWarning: ['high', 'medium'].includes(risk) ? `The risk of fraud is rated ${risk}.` : null,
    hold: doubts.filter(Boolean).join(' '),
  });
  return { row: first.number, report, skipped: whySkipped(report, status, keyOf(cells.text('fulfilment'))) };
}

function readLine(cells: OrderCells, row: Row, i: number): ReportedLine & FileLine {
  const text = (use: 'sku' | 'item' | 'lineFulfilment'): string => textIn(cells.table, row, use);
  if (!text('sku') && !text('item')) throw new RowRefusal(row, 'It names no goods. Give a SKU.');
  const [quantity, unitPrice] = [cells.quantityIn(row), cells.amountIn(row, 'unitPrice')];
  if (unitPrice === undefined) throw cells.refusal(row, 'unitPrice', 'It is empty. Write 0 if the goods were free.');
  const [price, discount] = [unitPrice * quantity, cells.amountIn(row, 'discount') ?? 0];
  if (discount > price) throw cells.refusal(row, 'discount', "It is more than the line's price.");
  const fulfilment = keyOf(text('lineFulfilment'));
  return {
    ...{ id: `${FILE_LINE}${i + 1}`, sku: text('sku'), name: text('item'), quantity, unitPrice, price, discount },
    wanted: fulfilment === 'restocked' ? 0 : quantity,
    fulfilled: fulfilment === 'fulfilled' ? quantity : 0,
    tax: cells.amountIn(row, 'tax') ?? 0,
    isTaxable: cells.flagIn(row, 'isTaxable'),
    needsShipping: cells.flagIn(row, 'needsShipping'),
  };
}

/** A plain sheet's tax and discount are each line's, but some programs write the order's on every row. */
function warnIfRepeated({ table, rows }: OrderCells, lines: FileLine[], { warn }: Reading): void {
  if (table.isShopify || new Set(lines.map(({ price }) => price)).size < 2) return;
  for (const use of ['tax', 'discount'] as const) {
    if (lines.every((line) => line[use] > 0 && line[use] === lines[0]?.[use]))
      warn(
        `"${table.columns[use]?.heading}" is the same on each row of an order, and is added up. If it is the whole order's, head it "Order ${use}"`,
        rows[0].number,
      );
  }
}

function isPartlySent(cells: OrderCells, status: string): boolean {
  const lines = cells.rows.map((row) => keyOf(textIn(cells.table, row, 'lineFulfilment')));
  const isPartial = [status, keyOf(cells.text('fulfilment'))].some((word) => /^partial(lyfulfilled)?$/.test(word));
  return lines.includes('partial') || (isPartial && !lines.includes('fulfilled'));
}

function addressOf(cells: OrderCells, { shop, warn }: Reading): OrderReport['shippingAddress'] {
  const fields = ['company', 'line2', 'city', 'region', 'postcode', 'country', 'phone'] as const;
  const hasCountry = cells.table.columns.country !== undefined;
  if (!hasCountry)
    warn(
      `No column is headed "Country", so addresses are taken to be in ${formatFor(shop).country(shop.country)}`,
      cells.rows[0].number,
    );
  return {
    ...Object.fromEntries(fields.map((field) => [field, cells.text(field)])),
    name: cells.text('name') || `${cells.text('firstName')} ${cells.text('lastName')}`,
    line1: cells.text('line1') || cells.text('street'),
    ...(!hasCountry && { country: shop.country }),
  };
}

/** Nothing depends on the date, so one that cannot be read stops no order. */
function placedAt({ table, rows: [first] }: OrderCells, { shop, dateOrder, warn }: Reading): string {
  const written = textIn(table, first, 'placedAt');
  if (!written) return new Date().toISOString();
  try {
    const { day, time = '12:00:00' } = readDate(written, dateOrder);
    const [, clock, zone] = /^([\d:.]+)(.*)$/.exec(time) ?? [];
    const offset = (zone || offsetOn(day, shop.timeZone)).replace(
      /^([+-]\d\d):?(\d\d)?$/,
      (_, hours, minutes = '00') => `${hours}:${minutes}`,
    );
    return new Date(`${day}T${clock}${offset}`).toISOString();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    warn("Some dates are ambiguous or cannot be read, so those orders are shown with today's", first.number);
    return new Date().toISOString();
  }
}

function offsetOn(day: string, timeZone: string): string {
  const named = new Date(`${day}T12:00:00Z`).toLocaleString('en', { timeZone, timeZoneName: 'longOffset' });
  return /GMT([+-]\d\d:\d\d)/.exec(named)?.[1] ?? 'Z';
}

function whySkipped({ isCancelled, lines }: OrderReport, status: string, fulfilment: string): string | null {
  if (isCancelled) return 'It is cancelled.';
  if (status === 'refunded') return 'It is refunded.';
  if (UNPAID.includes(status)) return 'It is not paid.';
  if (SENT.includes(status) || SENT.includes(fulfilment)) return 'It has been sent.';
  return lines.some(({ needsShipping, wanted, fulfilled }) => needsShipping && wanted > fulfilled)
    ? null
    : 'It has nothing to send.';
}
