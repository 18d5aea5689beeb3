/** What every link to another system has: a name, credentials, schedules, and a log with its health. */
import type { Credentials, Vault } from '../../foundation/credentials/vault.ts';
import { type Fragment, only, type Sql } from '../../foundation/database/connection.ts';
import { found } from '../../foundation/refusal.ts';

export interface NewConnection {
  kind: string;
  /** A supplier has at most one connection of each kind. */
  supplierId?: number | null;
  /** Such as "Stock feed". Wherever a supplier's is listed, the supplier's name is added. */
  name: string;
  /** The page of the office on which it is set up. */
  officePath: string;
}

export interface Connection extends Required<NewConnection> {
  id: number;
  /** The name, with the supplier's. */
  title: string;
  hasCredentials: boolean;
  isPaused: boolean;
  /** False while it is paused or its supplier is archived. It then has no schedule and raises no attention item. */
  isActive: boolean;
}

/** Answers the id. A supplier that already has one of this kind keeps it. */
export async function addConnection(
  sql: Sql,
  { kind, supplierId = null, name, officePath }: NewConnection,
): Promise<number> {
  const rows = await sql<{ id: number }[]>`
    insert into connections ${sql({ kind, supplierId, name, officePath })}
    on conflict (supplier_id, kind) do update set name = excluded.name returning id`;
  return only(rows).id;
}

export async function changeConnection(
  sql: Sql,
  id: number,
  change: Partial<Pick<Connection, 'name' | 'officePath' | 'isPaused'>>,
): Promise<void> {
  await sql`update connections set ${sql(change)} where id = ${id}`;
}

/** Its credentials, log and schedules go with it. */
export async function removeConnection(sql: Sql, id: number): Promise<void> {
  await sql`delete from connections where id = ${id}`;
}

export async function readConnection(sql: Sql, id: number): Promise<Connection> {
  return found(await findConnection(sql, id), 'The connection');
}

export async function findConnection(sql: Sql, id: number): Promise<Connection | undefined> {
  const [connection] = await sql<Connection[]>`select * from (${allConnections(sql)}) c where id = ${id}`;
  return connection;
}

export async function findSupplierConnection(
  sql: Sql,
  supplierId: number,
  kind: string,
): Promise<Connection | undefined> {
  const [connection] = await sql<Connection[]>`
    select * from (${allConnections(sql)}) c where supplier_id = ${supplierId} and kind = ${kind}`;
  return connection;
}

/** Selects the fields of `Connection`. */
export function allConnections(sql: Sql): Fragment {
  return sql`
    select c.id, c.kind, c.supplier_id, c.name, c.office_path, c.is_paused, concat_ws(': ', s.name, c.name) as title,
      c.credentials is not null as has_credentials, not c.is_paused and s.archived_at is null as is_active
    from connections c left join suppliers s on s.id = c.supplier_id`;
}

/** Replaces all of them. With null there are none. */
export async function saveCredentials(
  sql: Sql,
  vault: Vault,
  id: number,
  credentials: Credentials | null,
): Promise<void> {
  const stored = credentials && (await vault.encrypt(`connection:${id}`, credentials));
  await sql`update connections set credentials = ${stored} where id = ${id}`;
}

/** Whether anything in the database needs the key for credentials. */
export async function hasStoredCredentials(sql: Sql): Promise<boolean> {
  const { count } = await sql`
    select from connections where credentials is not null
    union all select from sftp_servers
    union all select from stock_feeds where credentials is not null`;
  return count > 0;
}

/** Throws `UnreadableCredentials`, whose message says what to do, if the key is missing or wrong. */
export async function readCredentials(sql: Sql, vault: Vault, id: number): Promise<Credentials> {
  const [row] = await sql<{ credentials: string | null }[]>`select credentials from connections where id = ${id}`;
  const { credentials } = found(row, 'The connection');
  return credentials === null ? {} : vault.decrypt(`connection:${id}`, credentials);
}
