import { z } from 'zod';
import { addName, changeName, listNames, nameFilter, newName, readName } from '../../../shop/catalog/products/names.ts';
import { setArchived } from '../../../shop/catalog/rows.ts';
import type { Services } from '../../services.ts';
import { pageOf } from '../addressing.ts';
import { archivedOrNot, archiving, serveRecord } from '../records.ts';
import type { Routes } from '../routes.ts';

export const named = z.object({ id: z.int(), name: z.string(), isArchived: z.boolean() });
export const nameSearch = archivedOrNot.extend({ q: nameFilter.shape.q.describe('Words of the name') });
export const renaming = newName.partial().extend(archiving);

const manufacturer = named.meta({ id: 'Manufacturer' });

export function manufacturers(routes: Routes, { db }: Services): void {
  routes.post(
    '/manufacturers',
    {
      operationId: 'createManufacturer',
      summary: 'Add a manufacturer',
      body: newName,
      status: 201,
      answer: manufacturer,
    },
    async (tx, { body }) => readName(tx, 'manufacturers', (await addName(tx, 'manufacturers', body.name)).id),
  );

  routes.get(
    '/manufacturers',
    {
      operationId: 'listManufacturers',
      summary: 'List manufacturers by name',
      query: nameSearch,
      answer: pageOf(manufacturer),
    },
    ({ query }) => listNames(db, 'manufacturers', query, query),
  );

  serveRecord(routes, db, '/manufacturers', {
    name: 'Manufacturer',
    answer: manufacturer,
    body: renaming,
    read: (sql, id) => readName(sql, 'manufacturers', id),
    change: (tx, stored, { name = stored.name }) => changeName(tx, 'manufacturers', stored.id, name),
    setArchived: (tx, id, isArchived) => setArchived(tx, 'manufacturers', id, isArchived),
  });
}
