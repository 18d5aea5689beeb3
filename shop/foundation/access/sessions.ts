import type { Sql } from '../database/connection.ts';
import { found } from '../refusal.ts';
import { hashOf, newToken } from '../secrets.ts';
import { DAY } from '../time/duration.ts';
import { type Area, selectUsers, type User, usersAt } from './users.ts';

export const SESSION_LIFETIME: Record<Area, number> = { office: 7 * DAY, extranet: 30 * DAY };

/** Returns the token that the browser keeps. */
export async function startSession(sql: Sql, area: Area, userId: number): Promise<string> {
  const token = newToken();
  await sql`delete from sessions where user_id = ${userId} and expires_at < now()`;
  await sql`
    insert into sessions (token_hash, user_id, expires_at)
    values (${hashOf(token)}, ${userId}, ${new Date(Date.now() + SESSION_LIFETIME[area])})`;
  return token;
}

export async function userOfSession(sql: Sql, area: Area, token: string): Promise<User | undefined> {
  const which = sql`u.id = (select user_id from sessions where token_hash = ${hashOf(token)} and expires_at > now())`;
  const [user] = await selectUsers(sql, area, which);
  return user;
}

/** The other suppliers for which this user's address may act. */
export async function otherSuppliersOf(sql: Sql, user: User): Promise<User[]> {
  return (await usersAt(sql, 'extranet', user.email)).filter((other) => other.id !== user.id);
}

export async function switchSupplier(sql: Sql, token: string, supplierId: number): Promise<User> {
  const { email } = found(await userOfSession(sql, 'extranet', token), 'The session');
  const user = found(
    (await usersAt(sql, 'extranet', email)).find((other) => other.supplierId === supplierId),
    'The supplier',
  );
  await sql`update sessions set user_id = ${user.id} where token_hash = ${hashOf(token)}`;
  return user;
}

export async function endSession(sql: Sql, token: string): Promise<void> {
  await sql`delete from sessions where token_hash = ${hashOf(token)}`;
}
