import { z } from 'zod';
import { createSupplier, listSuppliers, newSupplier } from '../../../shop/suppliers/suppliers.ts';
import type { Services } from '../../services.ts';
import { pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const supplier = z.object({ id: z.int(), name: z.string(), email: z.string() }).meta({ id: 'Supplier' });

export function suppliers(routes: Routes, { db }: Services): void {
  routes.post(
    '/suppliers',
    { operationId: 'createSupplier', summary: 'Add a supplier', body: newSupplier, status: 201, answer: supplier },
    (tx, { body }) => createSupplier(tx, body),
  );

  routes.get(
    '/suppliers',
    { operationId: 'listSuppliers', summary: 'List suppliers', query: paging, answer: pageOf(supplier) },
    ({ query }) => listSuppliers(db, query),
  );
}
