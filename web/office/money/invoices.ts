import type { FastifyInstance } from 'fastify';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import { type Format, formatFor } from '../../../shop/foundation/language/format.ts';
import { listInvoices } from '../../../shop/orders/invoices/invoice.ts';
import { userOf } from '../../access/session.ts';
import { showInvoice } from '../../documents/invoice.ts';
import { formOf, typed } from '../../forms/forms.ts';
import { filledIn, listOf } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export async function invoices(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (request, reply) => {
    const { q, kind } = filledIn(typed(request));
    const filter = { q: q?.trim(), kind: kind === 'invoice' || kind === 'credit_note' ? kind : undefined } as const;
    const list = await listOf(request, (wanted) => listInvoices(db, { ...filter, ...wanted }));
    const formatIn = (timeZone: string): Format => formatFor({ ...request.shop, timeZone });
    return page(reply, 'office/invoices', { list, formatIn, form: formOf(filter) });
  });

  section.get('/:invoice', (request, reply) =>
    showInvoice(db, reply, actorOf(userOf(request)), (number) => `/office/orders/${number}`),
  );
}
