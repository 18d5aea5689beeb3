import { type Customer, customerAt } from '../../buying/customers/customers.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';

/** Whoever has an e-mail address, with or without an account. */
export interface Person {
  email: string;
  customer: (Customer & { createdAt: Date }) | undefined;
  orderIds: number[];
  partIds: number[];
}

/** One place where the shop keeps something about people. */
export interface Source {
  /** Its entries in the download. */
  read?(sql: Sql, person: Person): Promise<Record<string, unknown>>;
  /** Why it cannot be erased yet, a sentence for each cause. */
  obstacles?(sql: Sql, person: Person): Promise<{ cause: string }[]>;
  erase(tx: Transaction, person: Person): Promise<void>;
}

export async function personAt(sql: Sql, email: string): Promise<Person> {
  const [customer, parts] = await Promise.all([
    customerAt(sql, email),
    sql<{ id: number; orderId: number }[]>`
      select p.id, p.order_id from orders o join parts p on p.order_id = o.id where o.email = ${email} order by o.id, p.id`,
  ]);
  const orderIds = [...new Set(parts.map((part) => part.orderId))];
  return { email, customer, orderIds, partIds: parts.map((part) => part.id) };
}

/** Until the transaction ends, no checkout of theirs can finish and no order of theirs can move. */
export async function lockPerson(tx: Transaction, email: string): Promise<Person> {
  await tx`
    select 1 from baskets where details ->> 'email' = ${email} or customer_id = (select id from customers where email = ${email})
    order by customer_id nulls last, id for no key update`;
  await tx`select 1 from orders where email = ${email} order by id for no key update`;
  return personAt(tx, email);
}
