import { z } from 'zod';
import { createUser } from '../access/users.ts';
import { only, type Sql, type Transaction } from '../database/connection.ts';
import { type Page, type PageRequest, toPage } from '../database/paging.ts';
import { email, text } from '../fields.ts';
import { found } from '../refusal.ts';

export const newSupplier = z.strictObject({
  name: text("the supplier's name"),
  email: email.describe("Receives the supplier's orders, and can sign in to the extranet"),
});

export interface Supplier {
  id: number;
  name: string;
  email: string;
}

/** Also makes its address a user of the extranet, who has yet to set a password. Sends no mail. */
export async function createSupplier(tx: Transaction, { name, email }: z.infer<typeof newSupplier>): Promise<Supplier> {
  const supplier = only(
    await tx<Supplier[]>`insert into suppliers (name, email) values (${name}, ${email}) returning id, name, email`,
  );
  await createUser(tx, { role: 'supplier', supplierId: supplier.id, name, email });
  return supplier;
}

export async function readSupplier(sql: Sql, id: number): Promise<Supplier> {
  const [supplier] = await sql<Supplier[]>`
    select id, name, email from suppliers where id = ${id} and archived_at is null`;
  return found(supplier, `Supplier ${id}`);
}

export async function listSuppliers(sql: Sql, request: PageRequest): Promise<Page<Supplier>> {
  const rows = await sql<Supplier[]>`
    select id, name, email from suppliers
    where archived_at is null and id > ${request.cursor ?? 0} order by id limit ${request.limit + 1}`;
  return toPage(rows, request);
}

/** Every supplier, by name, to choose one from. */
export async function supplierChoices(sql: Sql): Promise<{ value: number; label: string }[]> {
  return sql<{ value: number; label: string }[]>`
    select id as value, name as label from suppliers where archived_at is null order by lower(name), id`;
}
