import type { FastifyReply, FastifyRequest } from 'fastify';
import { page } from '../rendering/pages.ts';

/** Earlier customers keep their orders, with the card pages and terms that go with those, and can leave the newsletter. */
const STILL_OPEN = /^\/(orders|card-visits|pages|robots\.txt)\b|^\/newsletter\/.*:key/;

/** A hook that answers for every other page while the storefront is switched off. */
export async function closeIfSwitchedOff(
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<FastifyReply | undefined> {
  const route = request.routeOptions.url ?? '';
  if (request.shop.hasStorefront || STILL_OPEN.test(route)) return undefined;
  return page(reply.code(route === '/' ? 200 : 404), 'storefront/switched-off');
}
