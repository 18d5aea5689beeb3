import type { FastifyReply, FastifyRequest } from 'fastify';
import { endSession, SESSION_LIFETIME, startSession } from '../../shop/foundation/access/sessions.ts';
import type { Area, User } from '../../shop/foundation/access/users.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';
import { Refusal } from '../../shop/foundation/refusal.ts';
import { clearCookie, setCookie } from '../pages/cookies.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Who is signed in to this area, if anybody. */
    user: User | undefined;
  }
}

/** For routes behind an area's guard. */
export function userOf({ user }: FastifyRequest): User {
  if (!user) throw new Refusal('unauthenticated', 'Sign in first.');
  return user;
}

/** A hook, for the routes that a clerk may not use in a section that is open to clerks. */
export async function requireOwner(request: FastifyRequest): Promise<void> {
  if (userOf(request).role !== 'owner') throw new Refusal('forbidden', 'Only an owner of the shop can do this.');
}

/** Each area has a cookie of its own, so one browser can be in both. */
export function sessionToken(request: FastifyRequest, area: Area): string | undefined {
  return request.cookies[`${area}_session`];
}

export async function signIn(sql: Sql, reply: FastifyReply, area: Area, userId: number): Promise<void> {
  const earlier = sessionToken(reply.request, area);
  if (earlier) await endSession(sql, earlier);
  setCookie(reply, `${area}_session`, await startSession(sql, area, userId), SESSION_LIFETIME[area], `/${area}`);
}

export async function signOut(sql: Sql, reply: FastifyReply, area: Area): Promise<void> {
  const token = sessionToken(reply.request, area);
  if (token) await endSession(sql, token);
  clearCookie(reply, `${area}_session`, `/${area}`);
}
