import type { FastifyInstance } from 'fastify';
import { Refusal } from '../../shop/foundation/refusal.ts';
import { page } from './pages.ts';

/** For the routes of mailed links, where what is not found has usually expired, and the page says how to get another. */
export function showWhenExpired(links: FastifyInstance, template: string): void {
  links.setErrorHandler((error, _request, reply) => {
    if (!(error instanceof Refusal) || error.kind !== 'not_found') throw error;
    return page(reply.code(404), template);
  });
}
