/** The shop's outgoing mail, as staff read it. */
import { z } from 'zod';
import { constant, type Fragment, type Sql } from '../database/connection.ts';
import { type Page, type PageRequest, toPage } from '../database/paging.ts';
import { storedEmail } from '../fields.ts';
import { found } from '../refusal.ts';
import { INVITATION_MAIL, REMITTANCE_MAIL } from './keys.ts';
import type { Attachment } from './mail.ts';

const status = z.enum(['waiting', 'sent', 'kept', 'rejected'], 'Choose a state from the list');

export const mailFilter = z.object({ to: storedEmail, status }).partial();

export interface ListedMail {
  id: number;
  recipient: string;
  subject: string;
  status: z.infer<typeof status>;
  createdAt: Date;
  dueAt: Date;
  settledAt: Date | null;
  tries: number;
  lastError: string | null;
}

export interface StoredMail extends ListedMail {
  textBody: string;
  htmlBody: string;
  partId: number | null;
  attachment: Attachment | null;
  orderNumber: string | null;
}

type Reader = { role: string };

const LISTED = ['id', 'recipient', 'subject', 'status', 'createdAt', 'dueAt', 'settledAt', 'tries', 'lastError'];

/** Newest first. */
export async function listMail(
  sql: Sql,
  reader: Reader,
  { to, status }: z.infer<typeof mailFilter>,
  page: PageRequest,
): Promise<Page<ListedMail>> {
  const where = sql`and`.join([
    readableBy(sql, reader),
    to && sql`recipient = ${to}`,
    status && sql`status = ${constant(sql, status)}`,
    page.cursor !== undefined && sql`id < ${page.cursor}`,
  ]);
  return toPage(
    await sql<ListedMail[]>`select ${sql(LISTED)} from mail where ${where} order by id desc limit ${page.limit + 1}`,
    page,
  );
}

export async function readMail(sql: Sql, reader: Reader, id: number): Promise<StoredMail> {
  const [mail] = await sql<StoredMail[]>`
    select ${sql(LISTED)}, text_body, html_body, part_id, attachment,
      (select o.number from parts p join orders o on o.id = p.order_id where p.id = mail.part_id) as order_number
    from mail where id = ${id} and ${readableBy(sql, reader)}`;
  return found(mail, 'The message');
}

/** A clerk who could read the owner's password link could become the owner, and a remittance shows the books. */
function readableBy(sql: Sql, { role }: Reader): Fragment {
  if (role === 'owner') return sql`true`;
  return sql`not starts_with(key, ${INVITATION_MAIL}) and not starts_with(key, ${REMITTANCE_MAIL})`;
}
