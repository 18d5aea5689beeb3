import { z } from 'zod';
import type { Database } from '../database/connection.ts';
import { email } from '../fields.ts';
import { parse, Refusal } from '../refusal.ts';
import { hashPassword, isPassword } from './passwords.ts';
import { countTry, forgetTries, uncountTry } from './rate-limit.ts';
import { type Area, usersAt } from './users.ts';

const credentials = z.object({ email, password: z.string('Enter your password').min(1, 'Enter your password') });

/**
 * The user whose e-mail address and password these are. It takes the pool, because a failed try must stay counted.
 * The tightest limit is on one account from one IP address, so that a stranger cannot easily lock its owner out.
 */
export async function authenticate(db: Database, area: Area, input: unknown, ip: string): Promise<{ id: number }> {
  const { email, password } = parse(credentials, input);
  const [asker, account] = [`sign-in from ${ip}`, `sign-in to ${area} ${email}`];
  await countTry(db, `${account} ${asker}`, { tries: 10, minutes: 15 });
  await countTry(db, asker, { tries: 100, minutes: 15 });
  await countTry(db, account, { tries: 50, minutes: 60 });
  const user = await userWith(db, area, email, password);
  if (!user) throw new Refusal('unauthenticated', 'The e-mail address or the password is wrong');
  await Promise.all([forgetTries(db, `${account} ${asker}`), uncountTry(db, asker), uncountTry(db, account)]);
  return user;
}

async function userWith(
  db: Database,
  area: Area,
  email: string,
  password: string,
): Promise<{ id: number } | undefined> {
  const ids = (await usersAt(db, area, email)).map((user) => user.id);
  const candidates = await db<{ id: number; passwordHash: string }[]>`
    select min(id) as id, password_hash from users
    where id = any(${ids}) and password_hash is not null group by password_hash order by 1`;
  // An unknown address takes as long as a known one.
  if (candidates.length === 0) await hashPassword(password);
  for (const { id, passwordHash } of candidates) if (await isPassword(password, passwordHash)) return { id };
  return undefined;
}
