import type { FastifyInstance } from 'fastify';
import { parse } from '../../../shop/foundation/refusal.ts';
import {
  countSubscribers,
  listSubscribers,
  subscriberFilter,
  subscribersCsv,
} from '../../../shop/marketing/newsletter/subscribers.ts';
import { unsubscribe } from '../../../shop/marketing/newsletter/subscribing.ts';
import { sendCsv } from '../../documents/downloads.ts';
import { handleButton } from '../../forms/editors.ts';
import { idParam, typed } from '../../forms/forms.ts';
import { filledIn, filteredList } from '../../lists/lists.ts';
import type { Services } from '../../services.ts';

export async function subscribers(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get(
    '/',
    filteredList({
      template: 'office/newsletter/subscribers',
      filter: subscriberFilter,
      read: (_request, filter, wanted) => listSubscribers(db, filter, wanted),
      besides: async () => ({ count: await countSubscribers(db) }),
    }),
  );

  section.get('/csv', (request, reply) =>
    sendCsv(reply, 'subscribers', subscribersCsv(db, parse(subscriberFilter, filledIn(typed(request))))),
  );

  section.post('/:id/leaving', (request, reply) => {
    const leaving = (): Promise<unknown> => db.begin((tx) => unsubscribe(tx, idParam(request)));
    return handleButton(reply, section.prefix, leaving, 'They are unsubscribed.');
  });
}
