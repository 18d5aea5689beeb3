/** A supplier's one connection of the kind `files`. Each of its three jobs has its own settings, schedule and health. */
import { z } from 'zod';
import { readSupplier } from '../../catalog/suppliers/suppliers.ts';
import type { Fragment, Sql, Transaction } from '../../foundation/database/connection.ts';
import { text } from '../../foundation/fields.ts';
import { DAY, HOUR, MINUTE } from '../../foundation/time/duration.ts';
import { addConnection } from '../connections/connections.ts';
import { setSchedule } from '../connections/schedules.ts';

export const FILES = 'files';

export const JOBS = {
  stock: { topic: 'Stock', workflowType: 'fetchStockFeed', table: 'stock_feeds' },
  orders: { topic: 'Orders', workflowType: 'sendOrderFiles', table: 'order_routes' },
  tracking: { topic: 'Tracking', workflowType: 'collectTrackingFiles', table: 'tracking_folders' },
};

export type Job = keyof typeof JOBS;

export const INTERVALS = new Map([
  [5 * MINUTE, 'Every 5 minutes'],
  [15 * MINUTE, 'Every 15 minutes'],
  [HOUR, 'Every hour'],
  [4 * HOUR, 'Every 4 hours'],
  [DAY, 'Once a day, just after midnight UTC'],
]);

export const interval = z.number('Choose how often').refine((ms) => INTERVALS.has(ms), 'Choose how often');

export const remotePath = (what: string): z.ZodString =>
  text(what, 500).overwrite((path) => path.replace(/(?<=[^/])\/+$/, ''));

/** Makes the connection if need be, and locks it, so that changes to its settings and its files take turns. */
export async function openFilesConnection(tx: Transaction, supplierId: number): Promise<number> {
  await readSupplier(tx, supplierId);
  return addConnection(tx, {
    kind: FILES,
    supplierId,
    name: 'Files',
    officePath: `/office/suppliers/${supplierId}/connections`,
  });
}

/** Answers whether it is still there. */
export async function lockConnection(tx: Transaction, id: number): Promise<boolean> {
  return (await tx`select from connections where id = ${id} for no key update`).count > 0;
}

export function intervalOf(sql: Sql, job: Job): Fragment {
  return sql`(
    select every_ms from connection_schedules
    where connection_id = own.connection_id and workflow_type = ${JOBS[job].workflowType}) as every_ms`;
}

export async function stopJob(tx: Transaction, connectionId: number, job: Job): Promise<void> {
  const { table, topic, workflowType } = JOBS[job];
  await tx`delete from ${tx(table)} where connection_id = ${connectionId}`;
  await tx`delete from connection_health where connection_id = ${connectionId} and topic = ${topic}`;
  await setSchedule(tx, connectionId, workflowType, null);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
