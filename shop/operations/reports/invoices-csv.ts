import type { Readable } from 'node:stream';
import { cellsFor } from '../../books/spreadsheets.ts';
import { UNNAMED } from '../../catalog/pricing/amounts.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { everyItem, type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { formatFor, type Locale } from '../../foundation/language/format.ts';
import { sum } from '../../foundation/money/share.ts';
import { type Columns, type OutputCell, writeCsv } from '../../foundation/sheets/csv-writer.ts';
import { type Invoice, type InvoiceFilter, newestInvoices } from '../../orders/invoices/invoice.ts';
import { destinationRegion, type Whereabouts, whereabouts } from './tax-places.ts';

type Row = Pick<Invoice, 'id' | 'kind' | 'number' | 'orderNumber' | 'total' | 'content' | 'corrects'> & {
  date: string;
  place: Whereabouts;
};

/** A row for each document, newest first. A credit note's amounts are negative, so that every column adds up. */
export function invoicesCsv(sql: Sql, shop: Locale, filter: InvoiceFilter): Readable {
  const [{ money }, { decimal }] = [cellsFor(shop), formatFor(shop)];
  const signed = ({ kind }: Row, amount: number): number => (kind === 'invoice' ? amount : 0 - amount);
  const ofItems = (row: Row, figure: 'net' | 'tax'): OutputCell =>
    money(signed(row, sum(row.content.items.map((item) => item[figure]))));
  const columns: Columns<Row> = {
    Number: (row) => row.number,
    Kind: (row) => (row.kind === 'invoice' ? 'Invoice' : 'Credit note'),
    Date: (row) => row.date,
    Order: (row) => row.orderNumber,
    Corrects: (row) => row.corrects,
    Customer: (row) => row.content.buyer.name,
    Company: (row) => row.content.buyer.company,
    'Billing country': (row) => row.content.buyer.country,
    'Delivery country': (row) => row.place.country,
    'Delivery region': (row) => destinationRegion(row.place),
    Currency: (row) => row.content.currency,
    Net: (row) => ofItems(row, 'net'),
    Tax: (row) => ofItems(row, 'tax'),
    'Not charged': (row) => money(signed(row, row.content.waived)),
    Total: (row) => money(signed(row, row.total)),
    Rates: (row) =>
      row.content.taxes
        .map(({ name = UNNAMED, rate, net, tax }) => {
          return `${name} ${rate}% of ${decimal(signed(row, net))}: ${decimal(signed(row, tax))}`;
        })
        .join('; '),
  };
  return writeCsv(
    columns,
    everyItem((page) => readRows(sql, { ...filter, ...page })),
  );
}

async function readRows(sql: Sql, filter: InvoiceFilter & PageRequest): Promise<Page<Row>> {
  const rows = await sql<Row[]>`
    select i.id, i.kind, i.number, i.total, i.content, o.number as order_number, ${whereabouts(sql)} as place,
      (i.issued_at at time zone i.time_zone)::date as date,
      (select number from invoices where part_id = i.part_id and kind = 'invoice' and id <> i.id) as corrects
    from invoices i join parts p on p.id = i.part_id join orders o on o.id = p.order_id
    where ${newestInvoices(sql, filter)}`;
  return toPage(rows, filter);
}
