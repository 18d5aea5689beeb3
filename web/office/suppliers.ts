import type { FastifyInstance, FastifyReply } from 'fastify';
import { inviteSupplier } from '../../shop/access/invitations.ts';
import { parse } from '../../shop/refusal.ts';
import { changeSupplier, listSuppliers, readSupplier, supplierDeadlines } from '../../shop/suppliers/suppliers.ts';
import { type Form, formOf, idParam, submit } from '../pages/forms.ts';
import { listOf } from '../pages/lists.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import { spanInWords, spanOf, spansIn } from '../pages/spans.ts';
import type { Services } from '../services.ts';

export async function suppliers(section: FastifyInstance, { db, sendsMail }: Services): Promise<void> {
  section.get('/', async (request, reply) =>
    page(reply, 'office/suppliers', { list: await listOf(request, (wanted) => listSuppliers(db, wanted)) }),
  );

  section.get('/:id', (_request, reply) => show(reply));

  section.post('/:id', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const change = parse(supplierDeadlines, spansIn(values, Object.keys(supplierDeadlines.shape), 'optional'));
        const { id } = await db.begin((tx) => changeSupplier(tx, idParam(request), change));
        return redirect(reply, `/office/suppliers/${id}`, 'The deadlines are saved.');
      },
      (form) => show(reply, form),
    ),
  );

  section.post('/:id/invitation', async (request, reply) => {
    const to = (await db.begin((tx) => inviteSupplier(tx, request.shop, idParam(request)))).join(', ');
    return sendsMail
      ? redirect(reply, '/office/suppliers', `A link to set a password is on its way to ${to}.`)
      : redirect(
          reply,
          '/office/mail',
          `This shop sends no mail. Pass on the link in the message to ${to}.`,
          'warning',
        );
  });

  async function show(reply: FastifyReply, typed?: Form): Promise<FastifyReply> {
    const { shop } = reply.request;
    const supplier = await readSupplier(db, idParam(reply.request));
    const own = {
      stockAnswerWithin: spanOf(supplier.stockAnswerWithin),
      shipmentGrace: spanOf(supplier.shipmentGrace),
    };
    const usual = {
      stockAnswerWithin: spanInWords(shop.stockAnswerWithin),
      shipmentGrace: spanInWords(shop.shipmentGrace),
    };
    return page(reply, 'office/supplier', { supplier, usual, form: typed ?? formOf(own) });
  }
}
