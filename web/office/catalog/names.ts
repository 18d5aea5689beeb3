import type { FastifyInstance } from 'fastify';
import {
  addName,
  changeName,
  listNames,
  NAME_LISTS,
  type NameList,
  nameFilter,
  newName,
  readName,
} from '../../../shop/catalog/products/names.ts';
import { attributesOf } from '../../../shop/catalog/products/product-types.ts';
import { lockRow, setArchived } from '../../../shop/catalog/rows.ts';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { handleButton, serveEditor } from '../../forms/editors.ts';
import { formOf, idParam, submit } from '../../forms/forms.ts';
import { filteredList } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export async function manufacturers(section: FastifyInstance, { db }: Services): Promise<void> {
  serveNames(section, db, 'manufacturers');
}

/** The pages that manufacturers and product types have alike. */
export function serveNames(section: FastifyInstance, db: Database, kind: NameList): void {
  const [home, { noun }, isType] = [section.prefix, NAME_LISTS[kind], kind === 'product_types'];
  section.addHook('onRequest', async (_request, reply) => {
    Object.assign(reply.locals, { home, noun, isType });
  });

  section.get(
    '/',
    filteredList({
      template: 'office/catalog/names',
      filter: nameFilter,
      read: (_request, filter, wanted) => listNames(db, kind, filter, wanted),
    }),
  );

  section.get('/new', (_request, reply) => page(reply, 'office/catalog/name', { form: formOf() }));

  section.post('/new', (_request, reply) =>
    submit(
      reply,
      async (values) => {
        const { name } = parse(newName, { name: values.name });
        const { id } = await addName(db, kind, name);
        return redirect(reply, isType ? `${home}/${id}` : home, `${name} is added.`);
      },
      (form) => page(reply, 'office/catalog/name', { form }),
    ),
  );

  serveEditor(section, db, '/:id', {
    template: 'office/catalog/name',
    lock: (tx, request) => lockRow(tx, kind, idParam(request)),
    read: async (sql, request) => ({
      named: await readName(sql, kind, idParam(request)),
      attributes: isType && (await attributesOf(sql, idParam(request))),
    }),
    fields: ({ named }) => ({ name: named.name }),
    async save(tx, { named }, { name }) {
      await changeName(tx, kind, named.id, parse(newName, { name }).name);
      return [home, `The ${noun} is saved.`];
    },
  });

  section.post('/:id/archiving', (request, reply) =>
    handleButton(
      reply,
      home,
      () => setArchived(db, kind, idParam(request), true),
      `The ${noun} is archived. Its products keep it.`,
    ),
  );

  section.post('/:id/restoration', (request, reply) =>
    handleButton(reply, home, () => setArchived(db, kind, idParam(request), false), `The ${noun} is restored.`),
  );
}
