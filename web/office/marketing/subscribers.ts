import type { FastifyInstance } from 'fastify';
import {
  countSubscribers,
  listSubscribers,
  subscriberFilter,
  subscribersCsv,
} from '../../../shop/newsletter/subscribers.ts';
import { unsubscribe } from '../../../shop/newsletter/subscribing.ts';
import { parse } from '../../../shop/refusal.ts';
import { sendCsv } from '../../pages/downloads.ts';
import { press } from '../../pages/editors.ts';
import { formOf, idParam, submit, typed } from '../../pages/forms.ts';
import { filledIn, listOf } from '../../pages/lists.ts';
import { page } from '../../pages/pages.ts';
import type { Services } from '../../services.ts';

export async function subscribers(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const filter = parse(subscriberFilter, filledIn(values));
        const list = await listOf(request, (wanted) => listSubscribers(db, filter, wanted));
        const count = await countSubscribers(db);
        return page(reply, 'office/newsletter/subscribers', { list, count, form: formOf(filter) });
      },
      (form) => page(reply, 'office/newsletter/subscribers', { form }),
    ),
  );

  section.get('/csv', (request, reply) =>
    sendCsv(reply, 'subscribers', subscribersCsv(db, parse(subscriberFilter, filledIn(typed(request))))),
  );

  section.post('/:id/leaving', (request, reply) => {
    const leaving = db.begin((tx) => unsubscribe(tx, idParam(request)));
    return press(reply, section.prefix, leaving, 'They are unsubscribed.');
  });
}
