/** The page of a supplier's connections, at `/office/suppliers/:id/connections`. */
import type { FastifyInstance } from 'fastify';
import { readAnySupplier } from '../../../shop/catalog/suppliers/suppliers.ts';
import { idParam } from '../../forms/forms.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { filesSection } from './files.ts';

import { shipStationSection } from './shipstation.ts';

export interface ConnectionSection {
  /** It receives `supplier`, and whatever `read` answers. */
  template: string;
  read(services: Services, supplierId: number): Promise<object>;
  /** Adds the section's own routes, below the page's address. */
  routes?(scope: FastifyInstance, services: Services): void;
}

/** A line here gives a way of connecting its section of the page. */
const SECTIONS: ConnectionSection[] = [shipStationSection, filesSection];

export async function supplierConnections(scope: FastifyInstance, services: Services): Promise<void> {
  scope.get('/', async (request, reply) => {
    const supplier = await readAnySupplier(services.db, idParam(request));
    const sections = await Promise.all(
      SECTIONS.map(async ({ template, read }) => ({ template, data: await read(services, supplier.id) })),
    );
    return page(reply, 'office/connections/supplier', { supplier, sections });
  });
  for (const { routes } of SECTIONS) routes?.(scope, services);
}
