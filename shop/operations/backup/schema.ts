/** What a database holds, as PostgreSQL itself lists it. */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import type { BackupTable, Manifest, QualifiedName } from './manifest.ts';

/** Has COPY read and write the same text on every server, for as long as it takes. Its own name keeps the watchdog away. */
export async function prepareToCopy(tx: Transaction): Promise<void> {
  await tx.unsafe(`
    set local datestyle = 'ISO, MDY'; set local intervalstyle = postgres; set local extra_float_digits = 3;
    set local bytea_output = hex; set local row_security = off;
    set local statement_timeout = 0; set local idle_in_transaction_session_timeout = '10min';
    set local application_name = 'waybill backup'`);
}

/** Generated columns are left out, since loading computes them again. */
export async function tablesOf(sql: Sql): Promise<BackupTable[]> {
  return sql<BackupTable[]>`
    select case nspname when 'sandbox' then 'sandbox' else 'shop' end as schema, relname as name, array(
      select attname::text from pg_attribute
      where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum) as columns
    from pg_class c join pg_namespace n on n.oid = relnamespace
    where relkind = 'r' and nspname in (current_schema(), 'sandbox')
      and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')
    order by 1, 2`;
}

export async function sequencesOf(sql: Sql): Promise<Manifest['sequences']> {
  return sql<Manifest['sequences']>`
    select case schemaname when 'sandbox' then 'sandbox' else 'shop' end as schema, sequencename as name,
      coalesce(last_value, start_value - 1)::text as last
    from pg_sequences where schemaname in (current_schema(), 'sandbox') order by 1, 2`;
}

export function withColumns(table: BackupTable): string {
  return `${quoted(table)} (${table.columns.map(identifier).join(', ')})`;
}

export function quoted({ schema, name }: QualifiedName): string {
  return schema === 'shop' ? identifier(name) : `${schema}.${identifier(name)}`;
}

function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
