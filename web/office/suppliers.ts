import type { FastifyInstance } from 'fastify';
import { inviteSupplier } from '../../shop/access/invitations.ts';
import { listSuppliers } from '../../shop/suppliers/suppliers.ts';
import { idParam } from '../pages/forms.ts';
import { listOf } from '../pages/lists.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';

export async function suppliers(section: FastifyInstance, { db, sendsMail }: Services): Promise<void> {
  section.get('/', async (request, reply) =>
    page(reply, 'office/suppliers', { list: await listOf(request, (wanted) => listSuppliers(db, wanted)) }),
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
}
