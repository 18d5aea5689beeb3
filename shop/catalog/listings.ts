/** Products as shoppers browse them. Nothing here counts or skips rows, so a page costs the same in any catalog. */
import type { Fragment, Sql } from '../database/connection.ts';
import { selectSubtree } from './departments.ts';
import { type Picture, selectPictures } from './pictures.ts';

const PAGE_SIZE = 24;
const FEATURED = 8;

export interface Tile {
  id: number;
  slug: string;
  name: string;
  manufacturer: string | null;
  picture: Picture | null;
  /** The lowest of its variants' prices; null when it has no variant left. */
  price: number | null;
  priceVaries: boolean;
  inStock: boolean;
}

/** Where a page lies: just after one product, or just before it. With neither it is the first. */
export interface Place {
  after?: number | undefined;
  before?: number | undefined;
}

export interface Listing {
  tiles: Tile[];
  previous: Place | undefined;
  next: Place | undefined;
}

/** A page of published products by name: all of them, or those in a department and below it. */
export async function readListing(sql: Sql, place: Place, departmentId?: number): Promise<Listing> {
  const backwards = place.before !== undefined;
  const edge = place.before ?? place.after;
  const order = backwards ? sql`order by name desc, id desc` : sql`order by name, id`;
  const limit = sql.unsafe(`limit ${PAGE_SIZE + 1}`);
  const beyond =
    edge === undefined
      ? sql``
      : sql`and (name, id) ${backwards ? sql`<` : sql`>`} ((select name from products where id = ${edge}), ${edge})`;
  const published = sql`select id, name from products where status = 'published' ${beyond}`;
  // Each department gives its own next page from the index, and the first of all those make this one.
  const candidates = departmentId
    ? sql`
      select own.* from (${selectSubtree(sql, sql`${departmentId}`)}) subtree,
        lateral (${published} and department_id = subtree.id ${order} ${limit}) own`
    : published;
  const rows = await tilesOf(sql, sql`select id from (${candidates}) candidates ${order} ${limit}`);

  const more = rows.length > PAGE_SIZE;
  const tiles = backwards ? rows.slice(0, PAGE_SIZE).reverse() : rows.slice(0, PAGE_SIZE);
  const [first, last] = [tiles.at(0), tiles.at(-1)];
  return {
    tiles,
    previous: (backwards ? more : edge !== undefined) ? { before: first?.id } : undefined,
    next: (backwards || more) && last ? { after: last.id } : undefined,
  };
}

/** The most recently featured products. */
export function featuredProducts(sql: Sql): Promise<Tile[]> {
  return tilesOf(
    sql,
    sql`select id from products where featured_at is not null and status = 'published'
      order by featured_at desc limit ${FEATURED}`,
  );
}

export function newestProducts(sql: Sql): Promise<Tile[]> {
  return tilesOf(sql, sql`select id from products where status = 'published' order by id desc limit ${FEATURED}`);
}

/** The tiles of the products whose ids a query selects, in its order. */
function tilesOf(sql: Sql, ids: Fragment): Promise<Tile[]> {
  return sql<Tile[]>`
    select tile.* from unnest(array(${ids})) with ordinality chosen (id, position), lateral (
      select p.id, p.slug, p.name, prices.*,
        (select name from manufacturers where id = p.manufacturer_id) as manufacturer,
        (${selectPictures(sql)} limit 1) as picture
      from products p, lateral (
        select min(price_now(v)) as price, coalesce(min(price_now(v)) < max(price_now(v)), false) as price_varies,
          coalesce(bool_or((
            select true from live_offers o where o.variant_id = v.id and o.stock is distinct from 0 limit 1)), false) as in_stock
        from variants v where v.product_id = p.id and v.archived_at is null) prices
      where p.id = chosen.id limit 1) tile
    order by chosen.position`;
}
