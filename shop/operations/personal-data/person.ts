import { customerAt } from '../../buying/customers/customers.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import type { Person } from '../../foundation/personal-data/source.ts';

export async function personAt(sql: Sql, email: string): Promise<Person> {
  const [customer, parts] = await Promise.all([
    customerAt(sql, email),
    sql<{ id: number | null; orderId: number }[]>`
      select p.id, o.id as order_id from orders o left join parts p on p.order_id = o.id
      where o.email = ${email} order by o.id, p.id`,
  ]);
  const orderIds = [...new Set(parts.map((part) => part.orderId))];
  return { email, customer, orderIds, partIds: parts.flatMap((part) => part.id ?? []) };
}

/** Until the transaction ends, no checkout of theirs can finish and no order of theirs can move. */
export async function lockPerson(tx: Transaction, email: string): Promise<Person> {
  await tx`
    select 1 from baskets where details ->> 'email' = ${email} or customer_id = (select id from customers where email = ${email})
    order by customer_id nulls last, id for no key update`;
  await tx`select 1 from orders where email = ${email} order by id for no key update`;
  return personAt(tx, email);
}
