import type { FastifyReply } from 'fastify';
import type { Actor } from '../../shop/foundation/access/actor.ts';
import { addressLines } from '../../shop/foundation/addresses/printing.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';
import { formatFor } from '../../shop/foundation/language/format.ts';
import { readInvoice } from '../../shop/orders/invoices/invoice.ts';
import { param } from '../forms/forms.ts';
import { page } from '../rendering/pages.ts';

/** The customer and the staff get the same sheet. `orderPath` is their way back. */
export async function showInvoice(
  sql: Sql,
  reply: FastifyReply,
  actor: Actor,
  orderPath: (orderNumber: string) => string,
): Promise<FastifyReply> {
  const invoice = await readInvoice(sql, actor, param(reply.request, 'invoice'));
  const format = formatFor({ ...reply.request.shop, timeZone: invoice.timeZone });
  return page(reply, 'shared/invoice', { invoice, format, addressLines, orderPath: orderPath(invoice.orderNumber) });
}
