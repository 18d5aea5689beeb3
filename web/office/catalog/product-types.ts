import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { readName } from '../../../shop/catalog/products/names.ts';
import {
  addAttribute,
  changeAttribute,
  KIND_NAMES,
  moveAttribute,
  newAttribute,
  readAttribute,
  removeAttribute,
} from '../../../shop/catalog/products/product-types.ts';
import { lockRow } from '../../../shop/catalog/rows.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { handleButton, serveEditor } from '../../forms/editors.ts';
import { type Form, formOf, idParam, submit } from '../../forms/forms.ts';
import { placeIn } from '../../forms/typed-fields.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveNames } from './names.ts';

const ONE = '/:id/attributes/:attribute';

export async function productTypes(section: FastifyInstance, { db }: Services): Promise<void> {
  serveNames(section, db, 'product_types');
  section.addHook('onRequest', async (_request, reply) => {
    reply.locals.kindNames = KIND_NAMES;
  });
  const typePath = (request: FastifyRequest): string => `${section.prefix}/${idParam(request)}`;

  const showAddition = async (reply: FastifyReply, form: Form): Promise<FastifyReply> =>
    page(reply, 'office/catalog/attribute', {
      type: await readName(db, 'product_types', idParam(reply.request)),
      form,
    });

  section.get('/:id/attributes', (_request, reply) => showAddition(reply, formOf()));

  section.post('/:id/attributes', (request, reply) =>
    submit(
      reply,
      async ({ name, kind, unit }) => {
        await db.begin((tx) => addAttribute(tx, idParam(request), parse(newAttribute, { name, kind, unit })));
        return redirect(reply, typePath(request), 'The attribute is added.');
      },
      (form) => showAddition(reply, form),
    ),
  );

  serveEditor(section, db, ONE, {
    template: 'office/catalog/attribute',
    lock: (tx, request) => lockRow(tx, 'product_types', idParam(request)),
    read: async (sql, request) => ({
      type: await readName(sql, 'product_types', idParam(request)),
      attribute: await readAttribute(sql, ...idsIn(request)),
    }),
    fields: ({ attribute: { name, kind, unit } }) => ({ name, kind, unit }),
    async save(tx, { type, attribute }, { name, kind, unit }, request) {
      await changeAttribute(tx, type.id, attribute.id, parse(newAttribute, { name, kind, unit }));
      return [typePath(request), 'The attribute is saved.'];
    },
  });

  section.post(`${ONE}/place`, (request, reply) =>
    handleButton(reply, typePath(request), () =>
      db.begin((tx) => moveAttribute(tx, ...idsIn(request), placeIn(request))),
    ),
  );

  section.post(`${ONE}/removal`, (request, reply) =>
    handleButton(
      reply,
      typePath(request),
      () => db.begin((tx) => removeAttribute(tx, ...idsIn(request))),
      'The attribute is removed.',
    ),
  );
}

function idsIn(request: FastifyRequest): [typeId: number, attributeId: number] {
  return [idParam(request), idParam(request, 'attribute')];
}
