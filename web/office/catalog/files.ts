import type { FastifyInstance } from 'fastify';
import { exportCatalog } from '../../../shop/exchange/import/export.ts';
import { serveImports, serveSheet } from '../../office-and-extranet/imports.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export async function catalogImport(section: FastifyInstance, { db }: Services): Promise<void> {
  serveImports(section, db, 'catalog', 'office/import');
}

export async function catalogExport(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', (_request, reply) => page(reply, 'office/export'));
  serveSheet(section, '', 'catalog', ({ shop }, kind) => exportCatalog(db, shop, kind));
}
