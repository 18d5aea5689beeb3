import type { FastifyReply } from 'fastify';
import { addressLines } from '../../shop/addresses/address.ts';
import type { Sql } from '../../shop/database/connection.ts';
import { readInvoice } from '../../shop/invoices/invoice.ts';
import type { Actor } from '../../shop/parts/actor.ts';
import { param } from './forms.ts';
import { page } from './pages.ts';

/** The customer and the staff get the same sheet. `orderPath` is their way back. */
export async function showInvoice(
  sql: Sql,
  reply: FastifyReply,
  actor: Actor,
  orderPath: (orderNumber: string) => string,
): Promise<FastifyReply> {
  const invoice = await readInvoice(sql, actor, param(reply.request, 'invoice'));
  return page(reply, 'shared/invoice', { invoice, addressLines, orderPath: orderPath(invoice.orderNumber) });
}
