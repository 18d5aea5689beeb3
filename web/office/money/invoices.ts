import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import { optionalText } from '../../../shop/foundation/fields.ts';
import { type Format, formatFor } from '../../../shop/foundation/language/format.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { days } from '../../../shop/foundation/time/period.ts';
import { invoicesCsv } from '../../../shop/operations/reports/invoices-csv.ts';
import { listInvoices } from '../../../shop/orders/invoices/invoice.ts';
import { userOf } from '../../access/session.ts';
import { sendCsv } from '../../documents/downloads.ts';
import { sendInvoicePdf, showInvoice } from '../../documents/invoice.ts';
import { formOf, param, submit, typed } from '../../forms/forms.ts';
import { filledIn, listOf } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const invoiceFilter = days.safeExtend({
  q: optionalText('the number', 254).optional(),
  kind: z.enum(['invoice', 'credit_note']).optional().catch(undefined),
});

export async function invoices(section: FastifyInstance, services: Services): Promise<void> {
  const { db } = services;

  section.get('/', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const filter = parse(invoiceFilter, filledIn(values));
        const list = await listOf(request, (wanted) => listInvoices(db, { ...filter, ...wanted }));
        const formatIn = (timeZone: string): Format => formatFor({ ...request.shop, timeZone });
        return page(reply, 'office/invoices', { list, formatIn, form: formOf(filter) });
      },
      (form) => page(reply, 'office/invoices', { form }),
    ),
  );

  section.get('/csv', (request, reply) =>
    sendCsv(reply, 'Invoices', invoicesCsv(db, request.shop, parse(invoiceFilter, filledIn(typed(request))))),
  );

  section.get('/:invoice/pdf', (request, reply) =>
    sendInvoicePdf(services, reply, actorOf(userOf(request)), param(request, 'invoice')),
  );

  section.get('/:invoice', (request, reply) =>
    showInvoice(db, reply, actorOf(userOf(request)), (number) => `/office/orders/${number}`),
  );
}
