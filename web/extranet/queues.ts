import type { FastifyInstance } from 'fastify';
import { otherSuppliersOf } from '../../shop/foundation/access/sessions.ts';
import { actorOf } from '../../shop/foundation/access/users.ts';
import { MAX_BATCH, wholeQueue } from '../../shop/orders/supplier-queues/batches.ts';
import {
  cancellationRequests,
  countQueues,
  listQueue,
  MOST_COUNTED,
  QUEUES,
} from '../../shop/orders/supplier-queues/queues.ts';
import { userOf } from '../access/session.ts';
import { listOf } from '../lists/lists.ts';
import { page } from '../rendering/pages.ts';
import type { Services } from '../services.ts';
import { supplierOf, tokenOf, tokenOfRow } from './selections.ts';

export async function queues(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (request, reply) => {
    const counts = await countQueues(db, actorOf(userOf(request)));
    const work = counts.find(({ queue, count }) => count > 0 && queue !== 'done');
    return reply.redirect(`/extranet/queues/${work?.queue ?? 'to-confirm'}`);
  });

  for (const queue of QUEUES) {
    section.get(`/${queue}`, async (request, reply) => {
      const user = userOf(request);
      const [list, counts, requests, others, all] = await Promise.all([
        listOf(request, (wanted) => listQueue(db, actorOf(user), queue, wanted)),
        countQueues(db, actorOf(user)),
        cancellationRequests(db, actorOf(user)),
        otherSuppliersOf(db, user),
        queue.startsWith('to-') ? wholeQueue(db, supplierOf(request), queue) : [],
      ]);
      const whole = { count: all.length, tokens: all.map(tokenOf).join(' '), isCut: all.length === MAX_BATCH };
      const shown = { queue, list, counts, requests, others, mostCounted: MOST_COUNTED };
      return page(reply, 'extranet/queue', { ...shown, whole, tokenOfRow });
    });
  }
}
