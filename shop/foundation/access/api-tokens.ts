import { z } from 'zod';
import type { Fragment, Sql } from '../database/connection.ts';
import { type Page, type PageRequest, toPage } from '../database/paging.ts';
import { text } from '../fields.ts';
import { found, invalid } from '../refusal.ts';
import { hashOf, newToken } from '../secrets.ts';
import type { Actor } from './actor.ts';

export const SCOPES = ['catalog:read', 'orders:read', 'catalog:write'] as const;

export type Scope = (typeof SCOPES)[number];

export const tokenName = text('a name for the token', 100);
export const tokenScopes = z
  .array(z.enum(SCOPES, `Give each scope as one of ${SCOPES.join(', ')}`))
  .min(1, 'Choose at least one scope');

export interface NewToken {
  name?: string | undefined;
  createdBy?: string;
  /** All that the token may do. Left out, it has the full access of the owner or of its supplier. */
  scopes?: Scope[] | undefined;
}

export interface ApiToken {
  id: number;
  name: string;
  supplierId: number | null;
  supplierName: string | null;
  scopes: Scope[] | null;
  createdBy: string;
  createdAt: Date;
  lastUsedAt: Date | null;
}

/** The holder of a scoped token is no `Actor`, so nothing that serves staff or suppliers can be handed one. */
export type Bearer = Actor | { role: 'partner'; name: string; tokenId: number; scopes: Scope[] };

/** A new token for a supplier or, given null, for the owner or a partner. It cannot be read again. */
export async function createApiToken(sql: Sql, supplierId: number | null, given: NewToken = {}): Promise<string> {
  const { name = 'Unnamed', createdBy = 'The command line', scopes } = given;
  if (supplierId !== null && scopes) throw invalid('scopes', "A supplier's token cannot have scopes");
  if (supplierId !== null) {
    const [supplier] = await sql`select id from suppliers where id = ${supplierId} and archived_at is null`;
    found(supplier, `Supplier ${supplierId}`);
  }
  // The prefix lets secret scanners know it, and keeps it from starting with a dash.
  const token = `waybill_${newToken()}`;
  await sql`
    insert into api_tokens (token_hash, supplier_id, name, created_by, scopes)
    values (${hashOf(token)}, ${supplierId}, ${name}, ${createdBy}, ${scopes ? [...new Set(scopes)] : null}::text[])`;
  return token;
}

/** Also updates `last_used_at`, at most once a minute, so that most requests write nothing. */
export async function bearerOfToken(sql: Sql, token: string): Promise<Bearer | undefined> {
  const [row] = await sql<(Omit<ApiToken, 'createdBy' | 'createdAt' | 'lastUsedAt'> & { wasJustUsed: boolean })[]>`
    select t.id, t.name, t.scopes, t.supplier_id, s.name as supplier_name,
      (t.last_used_at > now() - interval '1 minute') is true as was_just_used
    from api_tokens t left join suppliers s on s.id = t.supplier_id
    where t.token_hash = ${hashOf(token)} and s.archived_at is null`;
  if (!row) return undefined;
  const { id, name, scopes, supplierId, supplierName } = row;
  if (!row.wasJustUsed) {
    await sql`
      update api_tokens set last_used_at = now()
      where id = (select id from api_tokens where id = ${id} for update skip locked)`;
  }
  if (scopes) return { role: 'partner', name: `${name}, by the API`, tokenId: id, scopes };
  return supplierId === null
    ? { role: 'staff', name: 'The owner, by the API' }
    : { role: 'supplier', name: `${supplierName}, by the API`, supplierId };
}

/** Newest first: a supplier's own or, given null, everybody's. */
export async function listApiTokens(
  sql: Sql,
  supplierId: number | null,
  request: PageRequest,
): Promise<Page<ApiToken>> {
  const rows = await sql<ApiToken[]>`
    ${selectTokens(sql, supplierId)} and t.id < ${request.cursor ?? Number.MAX_SAFE_INTEGER}
    order by t.id desc limit ${request.limit + 1}`;
  return toPage(rows, request);
}

export async function readApiToken(sql: Sql, supplierId: number | null, id: number): Promise<ApiToken> {
  const [token] = await sql<ApiToken[]>`${selectTokens(sql, supplierId)} and t.id = ${id}`;
  return found(token, 'The token');
}

export async function revokeApiToken(sql: Sql, supplierId: number | null, id: number): Promise<void> {
  await readApiToken(sql, supplierId, id);
  await sql`delete from api_tokens where id = ${id}`;
}

function selectTokens(sql: Sql, supplierId: number | null): Fragment {
  return sql`
    select t.id, t.name, t.supplier_id, s.name as supplier_name, t.scopes, t.created_by, t.created_at, t.last_used_at
    from api_tokens t left join suppliers s on s.id = t.supplier_id
    where ${supplierId === null ? sql`true` : sql`t.supplier_id = ${supplierId}`}`;
}
