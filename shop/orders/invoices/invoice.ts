import type { Actor } from '../../foundation/access/actor.ts';
import type { Address } from '../../foundation/addresses/address.ts';
import type { Fragment, Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { found } from '../../foundation/refusal.ts';
import { visibleTo } from '../parts/part.ts';
import type { InvoiceContent } from './content.ts';
import type { InvoiceKind } from './issue.ts';

export interface InvoiceSummary {
  id: number;
  kind: InvoiceKind;
  number: string;
  partId: number;
  refundId: number | null;
  orderNumber: string;
  buyerName: string;
  total: number;
  issuedAt: Date;
  /** The shop's when it was issued. Its date is always read in this. */
  timeZone: string;
}

export interface Invoice extends InvoiceSummary {
  content: InvoiceContent & { buyer: Address };
  /** The number of the invoice that a credit note corrects. */
  corrects: string | null;
}

export async function readInvoice(sql: Sql, actor: Actor, number: string): Promise<Invoice> {
  const whole = sql`, i.content, (
    select number from invoices where part_id = i.part_id and kind = 'invoice' and id <> i.id) as corrects`;
  const [invoice] = await select<Invoice>(sql, sql`i.number = ${number} and ${visibleTo(sql, actor)}`, whole);
  return found(invoice, 'The invoice');
}

export function invoicesOf(sql: Sql, partId: number): Promise<InvoiceSummary[]> {
  return select(sql, sql`i.part_id = ${partId} order by i.id`);
}

interface InvoiceFilter extends PageRequest {
  kind?: InvoiceKind | undefined;
  /** The number of an invoice, a credit note or an order. */
  q?: string | undefined;
}

/** Newest first. */
export async function listInvoices(sql: Sql, filter: InvoiceFilter): Promise<Page<InvoiceSummary>> {
  const { kind, q, cursor, limit } = filter;
  const where = sql`and`.join([
    sql`true`,
    kind && sql`i.kind = ${kind}`,
    q && (/^\d+$/.test(q) ? sql`o.number = ${q}` : sql`i.number = ${q.toUpperCase()}`),
    cursor !== undefined && sql`i.id < ${cursor}`,
  ]);
  return toPage(await select(sql, sql`${where} order by i.id desc limit ${limit + 1}`), filter);
}

async function select<Row extends InvoiceSummary>(sql: Sql, rest: Fragment, more: Fragment = sql``): Promise<Row[]> {
  return sql<Row[]>`
    select i.id, i.kind, i.number, i.part_id, i.refund_id, i.total, i.issued_at, i.time_zone,
      o.number as order_number, i.content->'buyer'->>'name' as buyer_name ${more}
    from invoices i join parts p on p.id = i.part_id join orders o on o.id = p.order_id where ${rest}`;
}
