/** Which variant a channel's goods are. What staff have said outranks the catalog's own SKUs. */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { containing } from '../../foundation/database/patterns.ts';
import type { ReportedLine } from './report.ts';

type Goods = Pick<ReportedLine, 'sku' | 'name'>;

/** A variant's id, or null for goods that the merchant ships by other means. */
export type Match = number | null;

/** By the SKU in lower case. One that is unknown, or that several variants share, is left out. */
export async function variantsOfSkus(sql: Sql, skus: readonly string[]): Promise<Map<string, Match>> {
  const rows = await sql<{ sku: string; variantId: Match }[]>`
    select given.sku, known.variant_id
    from unnest(${[...skus]}::text[]) as given (sku), lateral (
      select variant_id, 1 as rank from sku_matches where lower(code) = lower(given.sku) and channel_id is null
      union all select min(id), 2 from variants where lower(sku) = lower(given.sku) and archived_at is null
      having count(*) = 1 order by rank limit 1) known`;
  return new Map(rows.map(({ sku, variantId }) => [sku.toLowerCase(), variantId]));
}

/** Those of these SKUs that several variants have. */
export async function sharedSkus(sql: Sql, skus: readonly string[]): Promise<Set<string>> {
  if (skus.length === 0) return new Set();
  const rows = await sql<{ sku: string }[]>`
    select given.sku from unnest(${[...skus]}::text[]) as given (sku)
    where (select count(*) from variants where lower(sku) = lower(given.sku) and archived_at is null) > 1`;
  return new Set(rows.map(({ sku }) => sku));
}

/** For each of these goods in turn. Undefined where it is not known. */
export async function matchesFor(sql: Sql, channelId: number, goods: readonly Goods[]): Promise<(Match | undefined)[]> {
  const names = goods.flatMap(({ sku, name }) => (sku ? [] : name));
  const [bySku, byName] = await Promise.all([
    variantsOfSkus(
      sql,
      goods.flatMap(({ sku }) => sku ?? []),
    ),
    sql<{ name: string; variantId: Match }[]>`
      select given.name, m.variant_id from unnest(${names}::text[]) as given (name)
      join sku_matches m on lower(m.code) = lower(given.name) and m.channel_id = ${channelId}`,
  ]);
  return goods.map(({ sku, name }) =>
    sku ? bySku.get(sku.toLowerCase()) : byName.find((match) => match.name === name)?.variantId,
  );
}

export async function rememberMatch(
  tx: Transaction,
  channelId: number,
  { sku, name }: Goods,
  match: Match,
): Promise<void> {
  await tx`
    insert into sku_matches (channel_id, code, variant_id) values (${sku ? null : channelId}, ${sku ?? name}, ${match})
    on conflict (lower(code), coalesce(channel_id, 0)) do update set variant_id = excluded.variant_id`;
}

/** Orders that have been sent to suppliers, or left alone, stay as they are. */
export async function forgetMatch(tx: Transaction, id: number): Promise<void> {
  await tx`delete from sku_matches where id = ${id}`;
}

export interface RememberedMatch {
  id: number;
  code: string;
  /** Only for goods that have no SKU. */
  channelName: string | null;
  productId: number | null;
  goods: string | null;
}

/** Newest first. */
export async function listMatches(sql: Sql, q: string, page: PageRequest): Promise<Page<RememberedMatch>> {
  const rows = await sql<RememberedMatch[]>`
    select m.id, m.code, c.name as channel_name, v.product_id, p.name || coalesce(', ' || nullif(v.name, ''), '') as goods
    from sku_matches m left join channels c on c.id = m.channel_id
      left join variants v on v.id = m.variant_id left join products p on p.id = v.product_id
    where m.code ilike ${containing(q)} ${page.cursor === undefined ? sql`` : sql`and m.id < ${page.cursor}`}
    order by m.id desc limit ${page.limit + 1}`;
  return toPage(rows, page);
}
