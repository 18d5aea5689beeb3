import { marketing } from '../associates/personal-data.ts';
import type { Sql, Transaction } from '../database/connection.ts';
import { forumPosts } from '../forum/personal-data.ts';
import { newsletter } from '../newsletter/personal-data.ts';
import { Refusal } from '../refusal.ts';
import { lockPerson, type Person, personAt, type Source } from './person.ts';
import { account } from './sources/account.ts';
import { apiAnswers } from './sources/api-answers.ts';
import { baskets } from './sources/baskets.ts';
import { cards } from './sources/cards.ts';
import { mail } from './sources/mail.ts';
import { orders } from './sources/orders.ts';
import { returns } from './sources/returns.ts';

/** A line here puts a subject in the download and the erasure. They are erased from the last up, so the account goes last. */
const SOURCES: Source[] = [
  account,
  baskets,
  cards,
  orders,
  returns,
  marketing,
  forumPosts,
  mail,
  newsletter,
  apiAnswers,
];

/** All that the shop keeps about whoever has this address. */
export async function personalData(sql: Sql, email: string): Promise<Record<string, unknown>> {
  const person = await personAt(sql, email);
  const data = { email, downloadedAt: new Date() };
  for (const source of SOURCES) Object.assign(data, await source.read?.(sql, person));
  return data;
}

export async function obstaclesToErasing(sql: Sql, person: Person): Promise<string[]> {
  const found = await Promise.all(SOURCES.map((source) => source.obstacles?.(sql, person) ?? []));
  return [...new Set(found.flat().map(({ cause }) => cause))];
}

export async function erasePerson(tx: Transaction, email: string): Promise<void> {
  const person = await lockPerson(tx, email);
  const causes = await obstaclesToErasing(tx, person);
  if (causes.length > 0) throw new Refusal('conflict', `Nothing was erased. ${causes.join(' ')}`);
  for (const source of SOURCES.toReversed()) await source.erase(tx, person);
}
