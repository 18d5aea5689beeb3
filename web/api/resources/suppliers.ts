import { z } from 'zod';
import { setSupplierArchived } from '../../../shop/catalog/suppliers/archiving.ts';
import {
  changeSupplier,
  createSupplier,
  listSuppliers,
  newSupplier,
  readAnySupplier,
  supplierChange,
  supplierDeadlines,
} from '../../../shop/catalog/suppliers/suppliers.ts';
import { conflict } from '../../../shop/foundation/refusal.ts';
import type { Services } from '../../services.ts';
import { pageOf } from '../addressing.ts';
import { archivedOrNot, archiving, serveRecord } from '../records.ts';
import type { Routes } from '../routes.ts';

const supplier = z
  .object({ id: z.int(), name: z.string(), email: z.string(), ...supplierDeadlines.shape, isArchived: z.boolean() })
  .meta({ id: 'Supplier' });

export function suppliers(routes: Routes, { db }: Services): void {
  routes.post(
    '/suppliers',
    { operationId: 'createSupplier', summary: 'Add a supplier', body: newSupplier, status: 201, answer: supplier },
    async (tx, { body }) => ({ ...(await createSupplier(tx, body)), isArchived: false }),
  );

  routes.get(
    '/suppliers',
    { operationId: 'listSuppliers', summary: 'List suppliers', query: archivedOrNot, answer: pageOf(supplier) },
    async ({ query }) => {
      const isArchived = query.status === 'archived';
      const { items, nextCursor } = await listSuppliers(db, query, isArchived);
      return { items: items.map((item) => ({ ...item, isArchived })), nextCursor };
    },
  );

  serveRecord(routes, db, '/suppliers', {
    name: 'Supplier',
    description: 'An archived supplier gets no new orders, and its tokens and sessions end. Its open parts carry on.',
    answer: supplier,
    body: supplierChange.extend(archiving),
    read: readAnySupplier,
    change(tx, { id, name, isArchived }, change) {
      if (isArchived) throw conflict(`Restore ${name} before changing it.`);
      return changeSupplier(tx, id, change);
    },
    setArchived: setSupplierArchived,
  });
}
