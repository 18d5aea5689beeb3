import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { addressesOf } from '../../../shop/buying/customers/address-book.ts';
import { customerFilter, listCustomers } from '../../../shop/buying/customers/list.ts';
import { ordersUnder } from '../../../shop/buying/customers/orders.ts';
import { unknownRegionNote } from '../../../shop/foundation/addresses/address.ts';
import { addressLines } from '../../../shop/foundation/addresses/printing.ts';
import { storedEmail } from '../../../shop/foundation/fields.ts';
import { invalid, parse } from '../../../shop/foundation/refusal.ts';
import { personAt } from '../../../shop/operations/personal-data/person.ts';
import { erasePerson, obstaclesToErasing, personalData } from '../../../shop/operations/personal-data/personal-data.ts';
import { ORDER_STATUS_NAMES } from '../../../shop/orders/orders/status.ts';
import { sendJson } from '../../documents/downloads.ts';
import { type Form, submit, typed } from '../../forms/forms.ts';
import { filteredList } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

/** A guest has no id, so a person's pages take the e-mail address. */
export async function customers(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get(
    '/',
    filteredList({
      template: 'office/customers',
      filter: customerFilter,
      read: (_request, filter, wanted) => listCustomers(db, filter, wanted),
      besides: ({ q }) => ({ address: storedEmail.safeParse(q).data }),
    }),
  );

  section.get('/person', (_request, reply) => showPerson(reply));

  section.get('/person/data', async (request, reply) =>
    sendJson(reply, 'personal-data', await personalData(db, addressIn(request), 'staff')),
  );

  section.post('/person/erasure', (request, reply) => {
    const address = addressIn(request);
    return submit(
      reply,
      async ({ confirmation }) => {
        if (storedEmail.safeParse(confirmation).data !== address)
          throw invalid('confirmation', `Type ${address} to confirm`);
        await db.begin((tx) => erasePerson(tx, address));
        return redirect(reply, '/office/customers', 'Their personal details are erased.');
      },
      (form) => showPerson(reply, form),
    );
  });

  async function showPerson(reply: FastifyReply, form?: Form): Promise<FastifyReply> {
    const person = await personAt(db, addressIn(reply.request));
    const [orders, book, obstacles] = await Promise.all([
      ordersUnder(db, person.email, { limit: 10 }, 'staff'),
      person.customer ? addressesOf(db, person.customer) : [],
      obstaclesToErasing(db, person),
    ]);
    const statusNames = ORDER_STATUS_NAMES;
    return page(reply, 'office/customer', {
      person,
      orders,
      book,
      obstacles,
      form,
      statusNames,
      addressLines,
      unknownRegionNote,
    });
  }
}

function addressIn(request: FastifyRequest): string {
  return parse(z.object({ email: storedEmail }), typed(request)).email;
}
