import type { FastifyInstance } from 'fastify';
import { actorOfToken } from '../../shop/access/api-tokens.ts';
import type { Sql } from '../../shop/database/connection.ts';
import type { Actor } from '../../shop/parts/actor.ts';
import { Refusal } from '../../shop/refusal.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Whose API token the request carries. */
    caller: Actor;
  }
}

export type Audience = 'owner' | 'owner or supplier';

/** Guards every route of an area, before the request's body is read, and says so in the OpenAPI document. */
export function admitOnly(audience: Audience, area: FastifyInstance, db: Sql): void {
  const security = (audience === 'owner' ? ['ownerToken'] : ['ownerToken', 'supplierToken']).map((name) => ({
    [name]: [],
  }));
  area.addHook('onRoute', (route) => {
    route.schema = { ...route.schema, security };
  });
  area.decorateRequest('caller');
  area.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store');
    request.caller = await bearerOf(db, request.headers.authorization);
    if (audience === 'owner' && request.caller.role !== 'staff') {
      throw new Refusal('forbidden', "This route needs the owner's token, and yours is a supplier's.");
    }
  });
}

async function bearerOf(db: Sql, authorization = ''): Promise<Actor> {
  const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  if (!token) throw new Refusal('unauthenticated', 'Send an API token in the header "Authorization: Bearer TOKEN".');
  const actor = await actorOfToken(db, token);
  if (!actor) throw new Refusal('unauthenticated', 'This API token is not known here. "waybill token" makes one.');
  return actor;
}
