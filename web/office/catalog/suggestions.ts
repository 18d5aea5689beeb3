import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { findProducts, productFilter } from '../../../shop/catalog/products/product-list.ts';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import {
  addSuggestion,
  moveSuggestion,
  removeSuggestion,
  suggestion,
  suggestionsOfProduct,
} from '../../../shop/catalog/products/suggestion-changes.ts';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { handleButton } from '../../forms/editors.ts';
import { formOf, idParam, param, submit, typed } from '../../forms/forms.ts';
import { placeIn } from '../../forms/typed-fields.ts';
import { listOf } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import { productPath } from './paths.ts';

const ONE = '/:id/suggestions/:kind/:suggested';

export function suggestionPages(section: FastifyInstance, db: Database): void {
  section.get('/:id/suggestions', async (request, reply) => {
    const product = await readProduct(db, idParam(request));
    const subject = { product, suggestions: await suggestionsOfProduct(db, product.id) };
    return submit(
      reply,
      async (values) => {
        const { q } = parse(productFilter, { q: values.q });
        const list = q && (await listOf(request, (wanted) => findProducts(db, { q }, wanted)));
        return page(reply, 'office/catalog/suggestions', { ...subject, list, form: formOf({ q }) });
      },
      (form) => page(reply, 'office/catalog/suggestions', { ...subject, form }),
    );
  });

  section.post(ONE, (request, reply) =>
    handleButton(
      reply,
      back(request),
      () => db.begin((tx) => addSuggestion(tx, idParam(request), named(request))),
      'The suggestion is added.',
    ),
  );

  section.post(`${ONE}/place`, (request, reply) =>
    handleButton(reply, back(request), () =>
      db.begin((tx) => moveSuggestion(tx, idParam(request), named(request), placeIn(request))),
    ),
  );

  section.post(`${ONE}/removal`, (request, reply) =>
    handleButton(
      reply,
      back(request),
      () => db.begin((tx) => removeSuggestion(tx, idParam(request), named(request))),
      'The suggestion is removed.',
    ),
  );
}

function named(request: FastifyRequest): z.output<typeof suggestion> {
  return parse(suggestion, { kind: param(request, 'kind'), suggestedId: idParam(request, 'suggested') });
}

/** Keeps the search, so that several of its results can be added in turn. */
function back(request: FastifyRequest): string {
  const { q } = typed(request);
  return `${productPath(idParam(request))}/suggestions${q ? `?${new URLSearchParams({ q })}` : ''}`;
}
