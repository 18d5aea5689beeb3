import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { optionalText } from '../../../shop/foundation/fields.ts';
import { forgetMatch, listMatches } from '../../../shop/orders/paid-orders/matches.ts';
import { idParam } from '../../forms/forms.ts';
import { filteredList } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import type { Services } from '../../services.ts';

export async function skuMatches(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get(
    '/',
    filteredList({
      template: 'office/paid-orders/matches',
      filter: z.object({ q: optionalText('the search').optional() }),
      read: (_request, { q = '' }, wanted) => listMatches(db, q, wanted),
    }),
  );

  section.post('/:id/removal', async (request, reply) => {
    await db.begin((tx) => forgetMatch(tx, idParam(request)));
    return redirect(
      reply,
      section.prefix,
      'The match is forgotten. Orders that it has already served stay as they are.',
    );
  });
}
