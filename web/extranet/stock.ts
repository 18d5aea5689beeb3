import type { FastifyInstance } from 'fastify';
import { exportStock } from '../../shop/exchange/import/export.ts';
import { found } from '../../shop/foundation/refusal.ts';
import { userOf } from '../access/session.ts';
import { serveImports, serveSheet } from '../office-and-extranet/imports.ts';
import type { Services } from '../services.ts';

export async function stock(section: FastifyInstance, { db }: Services): Promise<void> {
  serveImports(section, db, 'stock', 'extranet/stock');
  serveSheet(section, '/template', 'stock', (request, kind) =>
    exportStock(db, request.shop, found(userOf(request).supplierId, 'The supplier'), kind),
  );
}
