/** Searches that found nothing. Only the words are kept, never who typed them. */
import type { Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';

const MAX_LENGTH = 60;
const MAX_KEPT = 2000;
export const DAYS_KEPT = 90;

/** People paste all sorts into a search box: addresses of every kind, postcodes, and telephone, card and order numbers. */
const PERSONAL = [
  /@|:\/\/|www\.|\w\.(com|net|org|co)\b/,
  /(\d[\s().\-/]*){7}|(?<![\p{L}\d-])\d{5}/u,
  /\b[a-z]{1,2}\d[a-z\d]? ?\d[abd-hjlnp-uw-z]{2}\b|\b[a-z]\d[a-z] ?\d[a-z]\d\b/,
  /\d.*\b(street|st|road|rd|lane|avenue|ave|drive|close|way|court|place|square|boulevard|rue|calle)\b/,
  /(stra(ss|ß)e|straat|weg|gasse|platz|\bflat|\bapt|\bbox|\bcalle .+|\bvia .+) \d/,
  /\b(mrs?|ms|miss|password)\b/,
];

export interface Miss {
  id: number;
  words: string;
  times: number;
  lastAt: Date;
}

export async function countMiss(sql: Sql, typed: string): Promise<void> {
  const words = typed.normalize('NFKC').toLowerCase();
  if (words.length > MAX_LENGTH || PERSONAL.some((pattern) => pattern.test(words))) return;
  const [miss] = await sql<Miss[]>`
    insert into missed_searches as known (words) values (${words})
    on conflict (words) do update set times = known.times + 1, last_at = now() returning id, times`;
  if (miss?.times === 1) await makeRoomFor(sql, miss);
}

/** The rarest go first, so that a flood of nonsense cannot push out what many people ask for. */
async function makeRoomFor(sql: Sql, newcomer: Miss): Promise<void> {
  await sql`
    delete from missed_searches where id in (
      select id from missed_searches
      where last_at < now() - make_interval(days => ${DAYS_KEPT}) or id in (
        select id from missed_searches where id <> ${newcomer.id} order by times desc, id desc offset ${MAX_KEPT - 1})
      for update skip locked)`;
}

/** The most frequent first. */
export async function listMisses(sql: Sql, request: PageRequest): Promise<Page<Miss>> {
  const { cursor } = request;
  const rows = await sql<Miss[]>`
    select id, words, times, last_at from missed_searches
    where last_at >= now() - make_interval(days => ${DAYS_KEPT})
      ${cursor ? sql`and (times, id) < ((select times from missed_searches where id = ${cursor}), ${cursor})` : sql``}
    order by times desc, id desc limit ${request.limit + 1}`;
  return toPage(rows, request);
}

export async function forgetMiss(sql: Sql, id: number): Promise<void> {
  await sql`delete from missed_searches where id = ${id}`;
}
