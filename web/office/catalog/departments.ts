import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import {
  addDepartment,
  archiveDepartment,
  changeDepartment,
  countByDepartment,
  departmentChoices,
  lockTree,
  moveDepartment,
  newDepartment,
  readBranch,
  readTree,
  restoreDepartment,
} from '../../../shop/catalog/departments/tree.ts';
import { slug } from '../../../shop/catalog/slugs.ts';
import { id } from '../../../shop/foundation/fields.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { handleButton, serveEditor } from '../../forms/editors.ts';
import { type Form, formOf, idParam, submit } from '../../forms/forms.ts';
import { emptyOr, placeIn, typedNumber } from '../../forms/typed-fields.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const LIST = '/office/departments';

const typedDepartment = z.object({
  ...newDepartment.shape,
  slug: emptyOr(undefined, slug),
  parentId: emptyOr(null, typedNumber(id)),
});

export async function departments(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) => {
    const [tree, counts] = await Promise.all([readTree(db), countByDepartment(db)]);
    return page(reply, 'office/catalog/departments', { tree, counts });
  });

  const showAddition = async (reply: FastifyReply, form: Form): Promise<FastifyReply> =>
    page(reply, 'office/catalog/department', { parents: await departmentChoices(db), form });

  section.get('/new', (_request, reply) => showAddition(reply, formOf()));

  section.post('/new', (_request, reply) =>
    submit(
      reply,
      async (values) => {
        const department = parse(typedDepartment, values);
        await db.begin((tx) => addDepartment(tx, department));
        return redirect(reply, LIST, `${department.name} is added.`);
      },
      (form) => showAddition(reply, form),
    ),
  );

  serveEditor(section, db, '/:id', {
    template: 'office/catalog/department',
    lock: lockTree,
    async read(sql, request) {
      const department = await readBranch(sql, idParam(request));
      return { department, parents: await departmentChoices(sql, department.parentId) };
    },
    fields: ({ department: { name, slug, description, parentId } }) => ({ name, slug, description, parentId }),
    async save(tx, { department }, values) {
      await changeDepartment(tx, department.id, parse(typedDepartment, values));
      return [LIST, 'The department is saved.'];
    },
  });

  section.post('/:id/place', (request, reply) =>
    handleButton(reply, LIST, () => db.begin((tx) => moveDepartment(tx, idParam(request), placeIn(request)))),
  );

  section.post('/:id/archiving', (request, reply) =>
    handleButton(
      reply,
      LIST,
      () => db.begin((tx) => archiveDepartment(tx, idParam(request))),
      'The department is archived. Its products stay on sale.',
    ),
  );

  section.post('/:id/restoration', (request, reply) =>
    handleButton(
      reply,
      LIST,
      () => db.begin((tx) => restoreDepartment(tx, idParam(request))),
      'The department is restored.',
    ),
  );
}
