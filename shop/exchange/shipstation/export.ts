/**
 * ShipStation asks for the orders that were modified in a span of time, page by page. Times alone would lose a change
 * that commits after its span has been read, so each part is compared with what was last sent of it.
 * 1. On the first page, find every part that differs from what was sent, and date it inside the span.
 * 2. Return a page of the parts that are dated inside the span, by id. No date moves between the pages.
 * 3. Note what was sent. A part that no page returned still differs, and comes with the next span.
 */
import { text } from 'node:stream/consumers';
import type { SupplierActor } from '../../foundation/access/actor.ts';
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { invalid } from '../../foundation/refusal.ts';
import { hashOf } from '../../foundation/secrets.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { DAY, MINUTE } from '../../foundation/time/duration.ts';
import { type Part, selectParts } from '../../orders/parts/part.ts';
import { partReference } from '../../orders/parts/reference.ts';
import { element, fields, type Markup, streamed, writeXml } from '../feeds/xml-writer.ts';
import { readDate, writeDate } from './dates.ts';
import { isFinal, orderContent, type Rest, type Status, statusOf } from './order.ts';

export const PAGE_SIZE = 100;
/** How far back a first import finds parts that have already shipped or been cancelled. */
const HISTORY_MS = 30 * DAY;
/** How far ShipStation's clock may be ahead of ours. */
const CLOCK_DRIFT_MS = 5 * MINUTE;

export interface ExportRequest {
  from: Date;
  /** The first moment after the span. */
  before: Date;
  page: number;
}

export interface Export {
  xml: string;
  orders: { reference: string; status: string }[];
}

interface Written {
  part: Part;
  status: Status;
  content: Markup[];
  hash: string;
}

/** The whole of the last minute counts, since ShipStation gives no seconds. */
export function exportRequestIn({ start_date: start, end_date: end, page }: Record<string, string>): ExportRequest {
  const from = start ? readDate('start_date', start) : new Date(Date.now() - HISTORY_MS);
  const last = end ? readDate('end_date', end) : new Date();
  if (last < from) throw invalid('end_date', 'Give an end_date that is not before start_date.');
  if (page && !/^[1-9]\d{0,4}$/.test(page)) throw invalid('page', 'Give page as a whole number from 1.');
  return { from, before: new Date(last.getTime() + MINUTE), page: Number(page || 1) };
}

export async function exportOrders(tx: Transaction, actor: SupplierActor, request: ExportRequest): Promise<Export> {
  const { from, before, page } = request;
  await tx`select pg_advisory_xact_lock(hashtext(${`waybill shipstation ${actor.supplierId}`}))`;
  if (page === 1 && from.getTime() < Date.now() + CLOCK_DRIFT_MS) await dateChanges(tx, actor, request);

  const inSpan = tx`supplier_id = ${actor.supplierId} and modified_at >= ${from} and modified_at < ${before}`;
  const { count } = only(await tx<{ count: number }[]>`select count(*) from shipstation_orders where ${inSpan}`);
  const rows = await tx<{ partId: number; modifiedAt: Date }[]>`
    select part_id, modified_at from shipstation_orders where ${inSpan}
    order by part_id limit ${PAGE_SIZE} offset ${(page - 1) * PAGE_SIZE}`;
  const dates = new Map(rows.map(({ partId, modifiedAt }) => [partId, writeDate(modifiedAt)]));
  const written = await writeOrders(tx, actor, [...dates.keys()]);
  await Promise.all(written.map((order) => recordSent(tx, order)));

  const orders = written.map(({ part, content }) =>
    element('Order', {}, [
      ...content.slice(0, 4),
      ...fields({ LastModified: dates.get(part.id) }),
      ...content.slice(4),
    ]),
  );
  return {
    xml: await text(writeXml(streamed('Orders', { pages: Math.max(Math.ceil(count / PAGE_SIZE), 1) }, orders))),
    orders: written.map(({ part, status }) => ({ reference: part.reference, status })),
  };
}

/** A change is dated by the part's audit trail, or at the span's start if it is older. One after the span waits for the next. */
async function dateChanges(tx: Transaction, actor: SupplierActor, { from, before }: ExportRequest): Promise<void> {
  const watched = [...(await watchedParts(tx, actor.supplierId, from))];
  for (let start = 0; start < watched.length; start += PAGE_SIZE) {
    const sent = new Map(watched.slice(start, start + PAGE_SIZE).map(({ id, sentHash }) => [id, sentHash]));
    const changed = (await writeOrders(tx, actor, [...sent.keys()])).filter(
      ({ part, hash }) => hash !== sent.get(part.id),
    );
    if (changed.length === 0) continue;
    await tx`
      insert into shipstation_orders as known (part_id, supplier_id, modified_at)
      select part_id, ${actor.supplierId}, greatest(max(at), ${from}) from events
      where part_id = any(${changed.map(({ part }) => part.id)}) and not starts_with(kind, 'mail_')
      group by part_id having max(at) < ${before}
      on conflict (part_id) do update set modified_at = greatest(known.modified_at, excluded.modified_at)`;
  }
}

/**
 * A part is watched from when it is first cleared to ship, or split off by a ship notice, until it has been sent as
 * shipped or cancelled.
 */
function watchedParts(sql: Sql, supplierId: number, from: Date): Promise<{ id: number; sentHash: string | null }[]> {
  const since = new Date(Math.max(from.getTime(), Date.now() - HISTORY_MS));
  return sql<{ id: number; sentHash: string | null }[]>`
    select part_id as id, sent_hash from shipstation_orders where supplier_id = ${supplierId} and not is_final
    union all
    select p.id, null from parts p
    where p.supplier_id = ${supplierId} 
      and (p.cleared_at is not null or exists (select from shipstation_notices where rest_id = p.id))
      and (p.stage not in ('shipped', 'completed', 'cancelled') or p.stage_since >= ${since})
      and not exists (select from shipstation_orders where part_id = p.id)`;
}

async function writeOrders(sql: Sql, actor: SupplierActor, ids: number[]): Promise<Written[]> {
  if (ids.length === 0) return [];
  const [shop, parts, rests] = await Promise.all([
    readShop(sql),
    selectParts(sql, actor, sql`p.id = any(${ids}) order by p.id`),
    sql<(Rest & { id: number })[]>`
      select n.rest_id as id, ${partReference(sql)} as of,
        exists (select from shipstation_notices where part_id = p.id and status = 'waiting') as has_label
      from shipstation_notices n join parts p on p.id = n.part_id join orders o on o.id = p.order_id
      where n.rest_id = any(${ids})`,
  ]);
  return parts.map((part) => {
    const rest = rests.find(({ id }) => id === part.id);
    const content = orderContent(shop, part, rest);
    return {
      part,
      status: statusOf(part, rest),
      content,
      hash: hashOf(JSON.stringify([content, part.amendedAt])).toString('base64url'),
    };
  });
}

async function recordSent(sql: Sql, { part, status, hash }: Written): Promise<void> {
  await sql`
    update shipstation_orders
    set sent_hash = ${hash}, sent_amended_at = ${part.amendedAt}, is_final = ${isFinal(status)}
    where part_id = ${part.id} and sent_hash is distinct from ${hash}`;
}
