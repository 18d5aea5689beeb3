import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import { parse } from '../../../shop/foundation/refusal.ts';
import {
  changePage,
  createPage,
  listPages,
  newPage,
  readPage,
  setPageArchived,
} from '../../../shop/marketing/content/pages.ts';
import { starterText } from '../../../shop/marketing/content/starters.ts';
import { type Form, formOf, numberIn } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';

export async function content(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) => page(reply, 'office/pages', { pages: await listPages(db) }));

  serveRecords(section, db, {
    noun: 'page',
    template: 'office/page',
    read: readPage,
    formFor: ({ title, slug, body, isPublished, position }, shop) =>
      formOf({ title, slug, body: body || starterText(slug, shop), isPublished, position }),
    change: (tx, id, values) => changePage(tx, id, pageIn(values)),
    setArchived: setPageArchived,
    blank: () => formOf({ isPublished: true, position: 10 }),
    create: (tx, values) => createPage(tx, pageIn(values)),
  });
}

function pageIn(values: Form['values']): z.output<typeof newPage> {
  const { title, slug, body, isPublished, position } = filledIn(values);
  return parse(newPage, { title, slug, body, isPublished: isPublished === 'true', position: numberIn(position) });
}
