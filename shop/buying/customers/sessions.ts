import { checkCredentials } from '../../foundation/access/sign-in.ts';
import type { Database, Sql } from '../../foundation/database/connection.ts';
import { hashOf, newToken } from '../../foundation/secrets.ts';
import { DAY } from '../../foundation/time/duration.ts';
import type { Customer } from './customers.ts';

export const CUSTOMER_SESSION_LIFETIME = 30 * DAY;

/** The customer whose e-mail address and password these are. */
export async function authenticateCustomer(db: Database, input: unknown, ip: string): Promise<Customer> {
  const { id, email, name } = await checkCredentials(
    db,
    { realm: 'account', input, ip },
    (email) => db<(Customer & { passwordHash: string })[]>`select * from customers where email = ${email}`,
  );
  return { id, email, name };
}

/** Returns the token that the browser keeps. */
export async function startCustomerSession(sql: Sql, { id }: Customer): Promise<string> {
  const token = newToken();
  await sql`
    with lapsed as (delete from customer_sessions where customer_id = ${id} and expires_at < now())
    insert into customer_sessions (token_hash, customer_id, expires_at)
    values (${hashOf(token)}, ${id}, ${new Date(Date.now() + CUSTOMER_SESSION_LIFETIME)})`;
  return token;
}

interface Session extends Customer {
  basketId: number | null;
  units: number;
}

/** The basket comes too, because every page shows how many units it holds. */
export async function findCustomerSession(sql: Sql, token: string): Promise<Session | undefined> {
  const [session] = await sql<Session[]>`
    select c.id, c.email, c.name, b.id as basket_id,
      (select coalesce(sum(quantity), 0) from basket_lines where basket_id = b.id) as units
    from customer_sessions s join customers c on c.id = s.customer_id left join baskets b on b.customer_id = c.id
    where s.token_hash = ${hashOf(token)} and s.expires_at > now()`;
  return session;
}

export async function endCustomerSession(sql: Sql, token: string): Promise<void> {
  await sql`delete from customer_sessions where token_hash = ${hashOf(token)}`;
}
