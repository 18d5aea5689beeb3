import { dropReplacement, replaceGoods, replacementRequest } from '../../../shop/after-sales/replacements/decisions.ts';
import { readPart } from '../../../shop/orders/parts/part.ts';
import { byId } from '../addressing.ts';
import type { Routes } from '../routes.ts';
import { forOwner, ownerPart } from './part-views.ts';

export function replacements(routes: Routes): void {
  const one = { params: byId, answer: ownerPart };

  routes.post(
    '/parts/:id/replacements',
    {
      ...one,
      operationId: 'replaceGoods',
      summary: 'Send a replacement or an exchange',
      description: 'Answers with the new part, which the customer does not pay for.',
      body: replacementRequest,
      status: 201,
    },
    async (tx, { caller, params, body }) => forOwner(await replaceGoods(tx, caller, params.id, body)),
  );

  routes.post(
    '/parts/:id/dismissal',
    { ...one, operationId: 'dropReplacement', summary: 'Take a cancelled replacement off the attention list' },
    async (tx, { caller, params }) => {
      await dropReplacement(tx, caller, params.id);
      return forOwner(await readPart(tx, caller, params.id));
    },
  );
}
