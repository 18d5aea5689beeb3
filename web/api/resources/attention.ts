import { z } from 'zod';
import { SHOWN_PER_SOURCE } from '../../../shop/foundation/attention/item.ts';
import { readShop } from '../../../shop/foundation/settings/settings.ts';
import { readAttention } from '../../../shop/operations/attention/attention.ts';
import type { Services } from '../../services.ts';
import type { Routes } from '../routes.ts';

const item = z
  .object({
    partId: z.int().nullable(),
    orderNumber: z.string().nullable(),
    since: z.date(),
    reason: z.string().describe('In words for a person, which may change'),
  })
  .meta({ id: 'AttentionItem' });

const answer = z.object({
  items: z.array(item),
  hasMore: z.boolean().describe(`There are more than ${SHOWN_PER_SOURCE} of some kind, and only the oldest are given`),
});

export function attention(routes: Routes, { db }: Services): void {
  routes.get('/attention', { operationId: 'readAttention', summary: 'Read what needs a person', answer }, async () =>
    readAttention(db, await readShop(db)),
  );
}
