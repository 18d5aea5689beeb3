import type { FastifyInstance } from 'fastify';
import { DAYS_KEPT, forgetMiss, listMisses } from '../../../shop/catalog/search/misses.ts';
import { idParam } from '../../forms/forms.ts';
import { listOf } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export async function missedSearches(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (request, reply) => {
    const list = await listOf(request, (wanted) => listMisses(db, wanted));
    return page(reply, 'office/missed-searches', { list, daysKept: DAYS_KEPT });
  });

  section.post('/:id/removal', async (request, reply) => {
    await forgetMiss(db, idParam(request));
    return redirect(reply, '/office/searches', 'The search is removed.');
  });
}
