import type { Fragment, Sql } from '../../foundation/database/connection.ts';
import { wordPatterns } from '../../foundation/database/patterns.ts';
import { holdsLongestWord } from '../../foundation/database/trigrams.ts';
import { canonicalEmail } from '../../foundation/email.ts';
import { ordersWithTrackingNumber } from '../parts/tracking.ts';

/** Beyond this many matches, it is quicker to read the newest orders until a page is full. */
const MANY = 2_000;

/** Conditions on `orders o`. A search finds the orders that meet any of them. */
export async function waysToMatch(sql: Sql, q: string): Promise<Fragment[]> {
  const ways = await Promise.all([
    byNumberOrBuyer(sql, q),
    byChannelNumber(sql, q),
    bySku(sql, q),
    byTelephone(sql, q),
    byTrackingNumber(sql, q),
  ]);
  return ways.filter((way) => way !== undefined).map(({ condition }) => condition);
}

/** A fragment is also a promise, and would be run if an async function returned it bare. */
interface Way {
  condition: Fragment;
}

/** `1042`, `#1042` and the part `1042-2` find that order. */
async function byNumberOrBuyer(sql: Sql, q: string): Promise<Way> {
  const number = /^#?(\d+)(?:-\d+)?$/.exec(q)?.[1];
  return number ? { condition: sql`o.number = ${number}` } : byBuyer(sql, q);
}

/** A whole address finds its own orders. Otherwise every word must be in the e-mail address or a name. */
export async function byBuyer(sql: Sql, q: string): Promise<Way> {
  const email = canonicalEmail(q);
  const [isKnown] = q.includes('@')
    ? await sql`select 1 from orders where email = ${email} order by email limit 1`
    : [];
  if (isKnown) return { condition: sql`o.email = ${email}` };
  const words = wordPatterns(q).map((pattern) => sql`o.search_text like folded(${pattern})`);
  const indexed = !/\S{3}/.test(q) && holdsLongestWord(sql, sql`o.search_text`, q, 'planned');
  return { condition: sql`and`.join([...words, indexed]) };
}

/** The number that a channel gave it, with or without its `#`. */
async function byChannelNumber(sql: Sql, q: string): Promise<Way | undefined> {
  const orders = await sql<{ id: number }[]>`
    select id from orders where channel_id is not null and lower(ltrim(channel_number, '#')) = lower(ltrim(${q}, '#'))`;
  return among(sql, orders);
}

/** A whole SKU, as it was when the order was placed. */
async function bySku(sql: Sql, q: string): Promise<Way | undefined> {
  const lines = await sql<{ id: number }[]>`
    select (select order_id from parts where id = part_id) as id from lines where lower(sku) = lower(${q}) limit ${MANY}`;
  if (lines.length < MANY) return among(sql, lines);
  const condition = sql`exists (
    select from parts p join lines l on l.part_id = p.id where p.order_id = o.id and lower(l.sku) = lower(${q}))`;
  return { condition };
}

/** Either address's number, however it is spaced, and with or without the country's code. Its last seven digits will do. */
async function byTelephone(sql: Sql, q: string): Promise<Way | undefined> {
  if (!/^[\d\s+()./\p{Pd}]+((x|ext\.?) ?\d+)?$/iu.test(q) || q.replace(/\D/g, '').length < 5) return undefined;
  const typed = sql`phone_digits(${q})`;
  const onAddress = (address: Fragment): Fragment => {
    const stored = sql`phone_digits(${address} ->> 'phone')`;
    // Zeros at the start of the last seven digits are not a prefix.
    const end = sql`right(regexp_replace(${q}, '[xXeE].*|[^0-9]', '', 'g'), 7)`;
    return sql`
      select id from orders where ${address} ->> 'phone' <> '' and right(${stored}, 7) in (right(${typed}, 7), ${end})
        and (${stored} like '%' || ${typed} or ${typed} like '%' || ${stored})`;
  };
  return among(
    sql,
    await sql<{ id: number }[]>`${onAddress(sql`shipping_address`)} union ${onAddress(sql`billing_address`)}`,
  );
}

async function byTrackingNumber(sql: Sql, q: string): Promise<Way | undefined> {
  return among(
    sql,
    (await ordersWithTrackingNumber(sql, q)).map((id) => ({ id })),
  );
}

function among(sql: Sql, orders: readonly { id: number }[]): Way | undefined {
  return orders.length > 0 ? { condition: sql`o.id = any(${orders.map(({ id }) => id)}::bigint[])` } : undefined;
}
