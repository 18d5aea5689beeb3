import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Actor } from '../../shop/foundation/access/actor.ts';
import { type Bearer, bearerOfToken, type Scope } from '../../shop/foundation/access/api-tokens.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';
import { Refusal } from '../../shop/foundation/refusal.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Whose API token the request carries. */
    bearer: Bearer;
    /** The bearer as the owner or a supplier. Reading it refuses a scoped token, which is neither. */
    readonly caller: Actor;
  }
}

/** A scope admits the owner, and any token that has that scope. */
export type AllowedCallers = 'owner' | 'owner or supplier' | Scope;

/** Guards every route of an area, before the request's body is read, and says so in the OpenAPI document. */
export function admitOnly(audience: AllowedCallers, area: FastifyInstance, db: Sql): void {
  area.addHook('onRoute', (route) => {
    route.schema = { ...route.schema, security: securityOf(audience) };
  });
  area.decorateRequest('bearer');
  area.decorateRequest('caller', { getter: callerOf });
  area.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store');
    request.bearer = await bearerOf(db, request.headers.authorization);
    if (!isAdmitted(request.bearer, audience)) throw refusalOf(request.bearer, audience);
  });
}

function securityOf(audience: AllowedCallers): Record<string, string[]>[] {
  if (audience === 'owner') return [{ ownerToken: [] }];
  return [{ ownerToken: [] }, audience === 'owner or supplier' ? { supplierToken: [] } : { scopedToken: [audience] }];
}

function callerOf(this: FastifyRequest): Actor {
  if (this.bearer.role === 'partner') throw refusalOf(this.bearer, 'owner');
  return this.bearer;
}

async function bearerOf(db: Sql, authorization = ''): Promise<Bearer> {
  const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  if (!token) throw new Refusal('unauthenticated', 'Send an API token in the header "Authorization: Bearer TOKEN".');
  const bearer = await bearerOfToken(db, token);
  if (!bearer) throw new Refusal('unauthenticated', 'This API token is not known here. It may have been revoked.');
  return bearer;
}

function isAdmitted(bearer: Bearer, audience: AllowedCallers): boolean {
  if (bearer.role === 'partner') return bearer.scopes.some((scope) => scope === audience);
  return bearer.role === 'staff' || (bearer.role === 'supplier' && audience === 'owner or supplier');
}

function refusalOf(bearer: Bearer, audience: AllowedCallers): Refusal {
  const other = audience === 'owner or supplier' ? " or a supplier's" : ` or one with the scope ${audience}`;
  const yours = bearer.role === 'partner' ? `has only ${bearer.scopes.join(', ')}` : "is a supplier's";
  return new Refusal(
    'forbidden',
    `This route needs the owner's token${audience === 'owner' ? '' : other}, and yours ${yours}.`,
  );
}
