import type { FastifyRequest } from 'fastify';
import { clientAt, countClientTry } from '../../shop/foundation/access/clients.ts';
import type { Limit } from '../../shop/foundation/access/rate-limit.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';

/** Generous, since a whole office or mobile network can share one address. */
export const POSTS = { name: 'storefront', tries: 1000, minutes: 10 };
/** Tighter, since each of these reserves stock and calls the gateway. */
export const CARD_PAGES = { name: 'card page', tries: 100, minutes: 10 };
/** Too few to guess a code with. */
export const COUPON_TRIES = { name: 'coupon', tries: 30, minutes: 10 };

/** A hook that counts each client's posts, except loopback's: behind a proxy that names no client, it is everybody. */
export function limitPosts(sql: Sql, limit: Limit & { name: string }): (request: FastifyRequest) => Promise<void> {
  return async ({ method, ip }) => {
    if (method === 'POST' && !clientAt(ip).isLoopback) await countClientTry(sql, limit.name, ip, limit);
  };
}
