import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { containing } from '../../foundation/database/patterns.ts';
import { canonicalEmail } from '../../foundation/email.ts';
import { optionalText, text } from '../../foundation/fields.ts';
import { found } from '../../foundation/refusal.ts';

/** Somebody with an account. They have shown that the address is theirs. */
export interface Customer {
  id: number;
  email: string;
  name: string;
}

export const customerName = z.object({ name: text('your name') });

export async function customerAt(sql: Sql, email: string): Promise<(Customer & { createdAt: Date }) | undefined> {
  const [customer] = await sql<(Customer & { createdAt: Date })[]>`
    select id, email, name, created_at from customers where email = ${email}`;
  return customer;
}

export async function renameCustomer(sql: Sql, { id }: Customer, name: string): Promise<void> {
  await sql`update customers set name = ${name} where id = ${id}`;
}

export async function lockCustomer(tx: Transaction, { id }: Customer): Promise<void> {
  const [locked] = await tx`select 1 from customers where id = ${id} for no key update`;
  found(locked, 'The account');
}

export const customerFilter = z.object({ q: optionalText('the search', 254).optional() });

export interface ListedCustomer extends Customer {
  createdAt: Date;
  orders: number;
}

/** Newest first. Every word of the search must be in the address or the name. */
export async function listCustomers(
  sql: Sql,
  { q = '' }: z.infer<typeof customerFilter>,
  page: PageRequest,
): Promise<Page<ListedCustomer>> {
  const patterns = (q.match(/\S+/g) ?? []).map(canonicalEmail).map(containing);
  const where = sql`and`.join([
    sql`true`,
    ...patterns.map((pattern) => sql`folded(email || ' ' || name) like folded(${pattern})`),
    page.cursor !== undefined && sql`id < ${page.cursor}`,
  ]);
  const rows = await sql<ListedCustomer[]>`
    select id, email, name, created_at, (select count(*) from orders where email = c.email) as orders
    from customers c where ${where} order by id desc limit ${page.limit + 1}`;
  return toPage(rows, page);
}
