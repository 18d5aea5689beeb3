import type { FastifyInstance } from 'fastify';
import { slugAfter } from '../../../shop/catalog/slugs.ts';
import { param } from '../../forms/forms.ts';
import type { Services } from '../../services.ts';

/** Turns "not found" into a redirect where a slug has been changed. A page that is found pays nothing for this. */
export function redirectOldAddresses(area: FastifyInstance, { db }: Services): void {
  area.addHook('onSend', async (request, reply, page) => {
    if (reply.statusCode !== 404 || request.method === 'POST' || request.url.includes('%00')) return page;
    const kind = (['products', 'departments'] as const).find((each) => request.routeOptions.url === `/${each}/:slug`);
    const slug = kind && (await slugAfter(db, kind, param(request, 'slug')));
    if (!slug) return page;
    const query = URL.parse(request.url, request.shop.url)?.search ?? '';
    reply.code(301).header('location', `/${kind}/${encodeURIComponent(slug)}${query}`);
    return '';
  });
}
