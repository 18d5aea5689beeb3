import { z } from 'zod';
import { constant, type Fragment, type Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { wordPatterns } from '../../foundation/database/patterns.ts';
import { holdsLongestWord } from '../../foundation/database/trigrams.ts';
import { canonicalEmail } from '../../foundation/email.ts';
import { day, id, optionalText } from '../../foundation/fields.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { STAGES, type Stage } from '../parts/progress.ts';
import { ordersWithTrackingNumber } from '../parts/tracking.ts';
import { isRefundedColumn, type OrderStatus, statusOf } from './status.ts';

export const orderFilter = z
  .object({
    q: optionalText('the search', 254),
    stage: z.enum(STAGES, 'Choose a stage from the list'),
    supplierId: id,
    from: day,
    to: day,
  })
  .partial()
  .refine(({ from, to }) => !from || !to || from <= to, {
    path: ['to'],
    message: 'Enter a last day that is not before the first',
  });

export type OrderFilter = z.infer<typeof orderFilter>;

export interface ListedOrder {
  id: number;
  number: string;
  email: string;
  name: string;
  total: number;
  placedAt: Date;
  status: OrderStatus;
  parts: { stage: Stage; deadlineAt: string | null; supplierName: string }[];
}

/** Newest first. Days are the shop's own, and both ends count. */
export async function listOrders(
  sql: Sql,
  { timeZone }: Shop,
  { q, stage, supplierId, from, to }: OrderFilter,
  page: PageRequest,
): Promise<Page<ListedOrder>> {
  const ofPart = [
    stage && sql`p.stage = ${constant(sql, stage)}`,
    supplierId !== undefined && sql`p.supplier_id = ${supplierId}`,
  ];
  const conditions = [
    sql`true`,
    ...(q ? await matchingOrTracked(sql, q) : []),
    ofPart.some(Boolean) && sql`exists (select 1 from parts p where p.order_id = o.id and ${sql`and`.join(ofPart)})`,
    from && sql`o.placed_at >= ${from}::date::timestamp at time zone ${timeZone}`,
    to && sql`o.placed_at < (${to}::date + 1)::timestamp at time zone ${timeZone}`,
    page.cursor !== undefined &&
      sql`(o.placed_at, o.id) < (select placed_at, id from orders where id = ${page.cursor})`,
  ];
  const rows = await sql<(Omit<ListedOrder, 'status'> & { isRefunded: boolean })[]>`
    select o.id, o.number, o.email, o.shipping_address ->> 'name' as name, o.total, o.placed_at, ${isRefundedColumn(sql)},
      (select json_agg(
          json_build_object('stage', p.stage, 'deadline_at', p.deadline_at, 'supplier_name', s.name) order by p.position)
        from parts p join suppliers s on s.id = p.supplier_id where p.order_id = o.id) as parts
    from (
      select * from orders o where ${sql`and`.join(conditions)}
      order by o.placed_at desc, o.id desc limit ${page.limit + 1}) o
    order by o.placed_at desc, o.id desc`;
  return toPage(
    rows.map(({ isRefunded, ...row }) => ({ ...row, status: statusOf(row.parts, isRefunded) })),
    page,
  );
}

/** A parcel's whole tracking number finds its order, beside whatever else the search finds. */
async function matchingOrTracked(sql: Sql, q: string): Promise<Fragment[]> {
  const [conditions, tracked] = await Promise.all([matching(sql, q), ordersWithTrackingNumber(sql, q)]);
  return tracked.length > 0 ? [sql`(o.id = any(${tracked}) or (${sql`and`.join(conditions)}))`] : conditions;
}

/** `1042`, `#1042` and the part `1042-2` find that order, and a whole address finds its own. Otherwise every word must be in the e-mail or a name. */
async function matching(sql: Sql, q: string): Promise<Fragment[]> {
  const number = /^#?(\d+)(?:-\d+)?$/.exec(q)?.[1];
  if (number) return [sql`o.number = ${number}`];
  const email = canonicalEmail(q);
  const [isKnown] = q.includes('@')
    ? await sql`select 1 from orders where email = ${email} order by email limit 1`
    : [];
  if (isKnown) return [sql`o.email = ${email}`];
  const words = wordPatterns(q).map((pattern) => sql`o.search_text like folded(${pattern})`);
  return /\S{3}/.test(q) ? words : [...words, holdsLongestWord(sql, sql`o.search_text`, q, 'planned')];
}
