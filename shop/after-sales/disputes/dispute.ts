import type { Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { found } from '../../foundation/refusal.ts';

export const DISPUTE_STATUSES = ['open', 'won', 'lost'] as const;

export interface Dispute {
  id: number;
  partId: number;
  gatewayId: string;
  status: (typeof DISPUTE_STATUSES)[number];
  amount: number;
  reason: string;
  openedAt: Date;
  answeredAt: Date | null;
}

export async function readDispute(sql: Sql, id: number): Promise<Dispute> {
  const [dispute] = await sql<Dispute[]>`select * from disputes where id = ${id}`;
  return found(dispute, `Dispute ${id}`);
}

export async function disputesOf(sql: Sql, partIds: number[]): Promise<Dispute[]> {
  return sql<Dispute[]>`select * from disputes where part_id = any(${partIds}) order by id`;
}

export async function listDisputes(sql: Sql, page: PageRequest): Promise<Page<Dispute>> {
  const rows = await sql<Dispute[]>`
    select * from disputes where id > ${page.cursor ?? 0} order by id limit ${page.limit + 1}`;
  return toPage(rows, page);
}
