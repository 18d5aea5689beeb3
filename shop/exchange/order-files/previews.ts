/** An uploaded file's orders wait in the database while the owner looks them over. */
import { only, type Sql } from '../../foundation/database/connection.ts';
import type { PersonalDataSource } from '../../foundation/personal-data/source.ts';
import { found } from '../../foundation/refusal.ts';
import type { OrderFile } from './read.ts';

export interface OrderImport {
  id: number;
  channelName: string;
  fileName: string;
  content: OrderFile;
}

export async function keepOrderImport(
  sql: Sql,
  { channelName, fileName, content }: Omit<OrderImport, 'id'>,
): Promise<number> {
  const rows = await sql<{ id: number }[]>`
    insert into order_imports (channel_name, file_name, content)
    values (${channelName}, ${fileName}, ${JSON.stringify(content)}::text::jsonb) returning id`;
  return only(rows).id;
}

export async function findOrderImport(sql: Sql, id: number): Promise<OrderImport | undefined> {
  const [upload] = await sql<
    OrderImport[]
  >`select id, channel_name, file_name, content from order_imports where id = ${id}`;
  return upload;
}

export async function readOrderImport(sql: Sql, id: number): Promise<OrderImport> {
  return found(await findOrderImport(sql, id), 'The upload');
}

export async function discardOrderImport(sql: Sql, id: number): Promise<void> {
  await sql`delete from order_imports where id = ${id}`;
}

/** A preview is only a copy of the owner's own file, so one that names the person goes whole. */
export const orderImportsData: PersonalDataSource = {
  async erase(tx, { email }) {
    await tx`delete from order_imports where content @> ${tx.json({ orders: [{ report: { email } }] })}`;
  },
};
