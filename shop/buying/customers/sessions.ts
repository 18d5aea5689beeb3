import { holderOfSession } from '../../foundation/access/sessions.ts';
import { checkCredentials } from '../../foundation/access/sign-in.ts';
import type { Database, Sql } from '../../foundation/database/connection.ts';
import type { Customer } from './customers.ts';

/** The customer whose e-mail address and password these are. An account that was merged from two has both passwords. */
export async function authenticateCustomer(db: Database, input: unknown, ip: string): Promise<Customer> {
  const { id, email, name } = await checkCredentials(
    db,
    { realm: 'account', input, ip },
    (email) => db<(Customer & { passwordHash: string })[]>`
      select id, email, name, unnest(password_hash || merged_password_hashes) as password_hash
      from customers where email = ${email}`,
  );
  return { id, email, name };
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
    from customers c left join baskets b on b.customer_id = c.id where c.id = ${holderOfSession(sql, 'account', token)}`;
  return session;
}
