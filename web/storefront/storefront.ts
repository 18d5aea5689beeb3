import type { FastifyInstance } from 'fastify';
import { servePages } from '../pages/pages.ts';
import type { Services } from '../services.ts';

export async function storefront(area: FastifyInstance, services: Services): Promise<void> {
  servePages(area, services, '/storefront/layout');
}
