/** Which parts are in which file. A part has at most one row in `order_file_parts`, so it is never in two. */
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { type Actor, WAYBILL } from '../../foundation/access/actor.ts';
import { type Fragment, only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import type { DueMail } from '../../foundation/mail/delivery.ts';
import { conflict, found } from '../../foundation/refusal.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import { forSupplier } from '../../orders/parts/for-supplier.ts';
import type { Part } from '../../orders/parts/part.ts';
import { partsInChunks } from '../../orders/supplier-queues/selection.ts';
import type { SheetKind } from '../import/export.ts';
import { writePartsSheet } from '../shipment-files/parts-sheet.ts';

export const MAX_PARTS_IN_FILE = 1000;

export interface OrderFile {
  id: number;
  supplierId: number;
  name: string;
  format: SheetKind;
  /** `uploaded`: its draft is whole and may have been renamed. `doubtful`: that can no longer be found out. */
  state: 'making' | 'uploaded' | 'doubtful' | 'sent';
  upload: number;
  createdAt: Date;
}

/** A part as a sheet shows it. If `shown` changes, a sheet that was written earlier is out of date. */
export interface FiledPart {
  id: number;
  reference: string;
  isReady: boolean;
  shown: string;
}

interface Sender {
  supplierId: number;
  format: SheetKind;
  clearedFrom: Date | null;
}

/** The parts that are cleared to ship and in no file, oldest first. */
export async function unsentParts(sql: Sql, { supplierId, clearedFrom }: Sender): Promise<number[]> {
  const candidates = await sql<{ id: number }[]>`
    select id from parts p
    where supplier_id = ${supplierId} and stage = 'awaiting_shipment' and cancel_requested_at is null and paused_at is null
      and stage_since >= coalesce(${clearedFrom}::timestamptz, '-infinity')
      and not exists (select from order_file_parts where part_id = p.id)
    order by id`;
  const ready: number[] = [];
  for await (const parts of partsInChunks(
    sql,
    WAYBILL,
    candidates.map(({ id }) => id),
  )) {
    ready.push(...parts.filter(isReady).map(({ id }) => id));
    if (ready.length >= MAX_PARTS_IN_FILE) break;
  }
  return ready.slice(0, MAX_PARTS_IN_FILE);
}

/** The caller holds the connection's lock. */
export async function beginFile(tx: Transaction, sender: Sender): Promise<OrderFile | undefined> {
  const partIds = await unsentParts(tx, sender);
  if (partIds.length === 0) return undefined;
  const { supplierId, format } = sender;
  const { id } = only(
    await tx<{ id: number }[]>`insert into order_files ${tx({ supplierId, format, name: '' })} returning id`,
  );
  await tx`insert into order_file_parts (part_id, file_id) select unnest(${partIds}::bigint[]), ${id}`;
  const name = `orders-${new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}-${id}.${format}`;
  return only(await tx<OrderFile[]>`update order_files set name = ${name} where id = ${id} returning *`);
}

export async function findUnfinishedFile(sql: Sql, supplierId: number): Promise<OrderFile | undefined> {
  const [file] = await sql<
    OrderFile[]
  >`select * from order_files where supplier_id = ${supplierId} and state in ('making', 'uploaded')`;
  return file;
}

export async function partsIn(sql: Sql, { id }: Pick<OrderFile, 'id'>): Promise<FiledPart[]> {
  const filed: FiledPart[] = [];
  for await (const parts of partsInChunks(sql, WAYBILL, await partIdsIn(sql, id, sql`true`))) {
    for (const part of parts) {
      const { lines, amendedAt } = forSupplier(part);
      const shown = JSON.stringify([amendedAt, lines.map((line) => [line.id, line.quantity])]);
      filed.push({ id: part.id, reference: part.reference, isReady: isReady(part), shown });
    }
  }
  return filed;
}

/** Takes the lock that a cancellation takes, so that one comes either before, or after and finds that the supplier knows. */
export async function lockPartsIn(tx: Transaction, file: OrderFile): Promise<FiledPart[]> {
  await tx`
    select from orders where id in (
      select order_id from parts where id in (select part_id from order_file_parts where file_id = ${file.id}))
    order by id for no key update`;
  return partsIn(tx, file);
}

/** For a file that has surely not reached the supplier. These parts are then free to go in another. */
export async function takeOut(tx: Transaction, file: OrderFile, partIds: number[], actor = WAYBILL): Promise<void> {
  const taken = await tx<{ id: number; isInTimeline: boolean }[]>`
    delete from order_file_parts where file_id = ${file.id} and part_id = any(${partIds}::bigint[])
    returning part_id as id, is_in_timeline`;
  for (const { id, isInTimeline } of taken)
    if (isInTimeline) await recordEvent(tx, { id, actor }, { kind: 'taken_from_file', name: file.name });
}

export async function addToTimelines(tx: Transaction, file: OrderFile): Promise<void> {
  const added = await tx<{ id: number }[]>`
    update order_file_parts set is_in_timeline = true where file_id = ${file.id} and not is_in_timeline returning part_id as id`;
  await Promise.all(
    added.map(({ id }) => recordEvent(tx, { id, actor: WAYBILL }, { kind: 'put_in_file', name: file.name })),
  );
}

export async function discardFile(tx: Transaction, file: OrderFile, actor = WAYBILL): Promise<void> {
  await takeOut(
    tx,
    file,
    (await lockPartsIn(tx, file)).map(({ id }) => id),
    actor,
  );
  await tx`delete from order_files where id = ${file.id}`;
}

/** For when the server or the folder changes, so that a file which was on its way cannot be followed up. */
export async function abandonUnfinishedFile(tx: Transaction, supplierId: number): Promise<void> {
  const file = await findUnfinishedFile(tx, supplierId);
  if (file?.state === 'making') await discardFile(tx, file);
  else if (file) await tx`update order_files set state = 'doubtful' where id = ${file.id}`;
}

/** The owner has asked the supplier whether a doubtful file came. */
export async function settleDoubt(
  tx: Transaction,
  actor: Actor,
  supplierId: number,
  id: number,
  hasArrived: boolean,
): Promise<void> {
  const [file] = await tx<OrderFile[]>`
    update order_files set state = 'sent' where id = ${id} and supplier_id = ${supplierId} and state = 'doubtful' returning *`;
  if (!file) throw conflict('That file has already been dealt with.');
  if (!hasArrived) await discardFile(tx, file, actor);
}

export async function latestFiles(sql: Sql, supplierId: number): Promise<(OrderFile & { parts: number })[]> {
  return sql`
    select *, (select count(*) from order_file_parts where file_id = f.id) as parts from order_files f
    where supplier_id = ${supplierId} and state in ('sent', 'doubtful') order by id desc limit 5`;
}

/** A file's parts as they now stand, each with its status. */
export async function rewriteFile(
  sql: Sql,
  supplierId: number,
  id: number,
): Promise<{ file: OrderFile; sheet: Readable }> {
  const [row] = await sql<OrderFile[]>`select * from order_files where id = ${id} and supplier_id = ${supplierId}`;
  const file = found(row, 'The file');
  return { file, sheet: await sheetOf(sql, file, await partIdsIn(sql, id, sql`true`)) };
}

/** Written as the message leaves, which may be long after it was stored, so it leaves out what has ended since. */
export async function orderFileAttachedTo(
  sql: Sql,
  { attachment }: DueMail,
): Promise<{ filename: string; content: Buffer } | undefined> {
  if (attachment?.kind !== 'order file') return undefined;
  const [file] = await sql<OrderFile[]>`select * from order_files where id = ${attachment.fileId}`;
  if (!file) return undefined;
  const partIds = await partIdsIn(sql, file.id, sql`p.stage not in ('cancelled', 'shipped', 'completed')`);
  return { filename: file.name, content: await buffer(await sheetOf(sql, file, partIds)) };
}

export async function sheetOf(sql: Sql, { supplierId, format }: OrderFile, partIds: number[]): Promise<Readable> {
  return writePartsSheet(sql, await readShop(sql), { role: 'supplier', name: 'File', supplierId }, partIds, format);
}

async function partIdsIn(sql: Sql, fileId: number, which: Fragment): Promise<number[]> {
  const rows = await sql<{ id: number }[]>`
    select p.id from order_file_parts f join parts p on p.id = f.part_id where f.file_id = ${fileId} and ${which} order by p.id`;
  return rows.map(({ id }) => id);
}

function isReady({ stage, cancelRequestedAt, isAboutToChange, pausedAt }: Part): boolean {
  return stage === 'awaiting_shipment' && !cancelRequestedAt && !isAboutToChange && !pausedAt;
}
