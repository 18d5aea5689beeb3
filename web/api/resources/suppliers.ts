import { z } from 'zod';
import {
  changeSupplier,
  createSupplier,
  listSuppliers,
  newSupplier,
  readSupplier,
  supplierChange,
  supplierDeadlines,
} from '../../../shop/suppliers/suppliers.ts';
import type { Services } from '../../services.ts';
import { byId, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const supplier = z
  .object({ id: z.int(), name: z.string(), email: z.string(), ...supplierDeadlines.shape })
  .meta({ id: 'Supplier' });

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

  routes.get(
    '/suppliers/:id',
    { operationId: 'readSupplier', summary: 'Read a supplier', params: byId, answer: supplier },
    ({ params }) => readSupplier(db, params.id),
  );

  routes.patch(
    '/suppliers/:id',
    {
      operationId: 'changeSupplier',
      summary: "Change a supplier's name, address or deadlines",
      params: byId,
      body: supplierChange,
      answer: supplier,
    },
    (tx, { params, body }) => changeSupplier(tx, params.id, body),
  );
}
