import { z } from 'zod';
import {
  addDepartment,
  archiveDepartment,
  changeDepartment,
  departmentChange,
  newDepartment,
  readBranch,
  readTree,
  restoreDepartment,
} from '../../../shop/catalog/departments/tree.ts';
import type { Services } from '../../services.ts';
import { pageFrom, pageOf } from '../addressing.ts';
import { archivedOrNot, archiving, serveRecord, withStatus } from '../records.ts';
import type { Routes } from '../routes.ts';

const department = z
  .object({
    id: z.int(),
    parentId: z.int().nullable().describe('Null at the top of the tree'),
    slug: z.string(),
    name: z.string(),
    description: z.string(),
    isArchived: z.boolean(),
  })
  .meta({ id: 'Department' });

export function departments(routes: Routes, { db }: Services): void {
  routes.post(
    '/departments',
    {
      operationId: 'createDepartment',
      summary: 'Add a department',
      body: newDepartment,
      status: 201,
      answer: department,
    },
    async (tx, { body }) => readBranch(tx, (await addDepartment(tx, body)).id),
  );

  routes.get(
    '/departments',
    { operationId: 'listDepartments', summary: 'List departments', query: archivedOrNot, answer: pageOf(department) },
    async ({ query }) => pageFrom(withStatus(await readTree(db), query), query),
  );

  serveRecord(routes, db, '/departments', {
    name: 'Department',
    description: 'Its products stay on sale when it is archived. Answers 409 if it still has departments inside it.',
    answer: department,
    body: departmentChange.extend(archiving),
    read: readBranch,
    change: (tx, { id }, change) => changeDepartment(tx, id, change),
    setArchived: (tx, id, isArchived) => (isArchived ? archiveDepartment(tx, id) : restoreDepartment(tx, id)),
  });
}
