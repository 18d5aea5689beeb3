/** Paging and searching, as Shopify's lists do them. */
import { GraphQLError } from 'graphql';
import { numberOf, type State } from './state.ts';

export interface Paging {
  first?: number | null;
  after?: string | null;
}

/** A cursor is a place in the sort order, so a row that changes meanwhile comes again, and none is skipped. */
export function connection<Item>(
  items: Item[],
  { first, after }: Paging,
  view: (item: Item) => object,
  placeOf = (_item: Item, index: number) => String(index).padStart(9, '0'),
) {
  if (typeof first !== 'number') throw new GraphQLError('you must provide one of first or last');
  if (first > 250) throw new GraphQLError('first cannot exceed 250');
  const start = after ? Buffer.from(after, 'base64').toString() : '';
  const rest = items
    .map((item, index) => ({ item, place: placeOf(item, index) }))
    .filter(({ place }) => place > start)
    .sort((a, b) => (a.place < b.place ? -1 : 1));
  const edges = rest.slice(0, first).map(({ item, place }) => ({ cursor: btoa(place), node: view(item) }));
  const pageInfo = { hasNextPage: rest.length > first, endCursor: edges.at(-1)?.cursor ?? null };
  return { edges, nodes: edges.map(({ node }) => node), pageInfo };
}

/** As in Shopify, a term that is not understood is ignored, and so matches everything. */
export function matches(
  state: State,
  query: string | null | undefined,
  item: { id: string; updatedAt?: Date },
): boolean {
  if (!query) return true;
  const { updatedAt } = item;
  if (updatedAt && Date.now() - updatedAt.getTime() < (state.searchLagMs ?? 0)) return false;
  const [, orEqual, time] = /\bupdated_at:>(=?)'([^']+)'/.exec(query) ?? [];
  if (time && updatedAt && updatedAt.getTime() < Date.parse(time) + (orEqual ? 0 : 1)) return false;
  const [, id] = /\bid:>(\d+)/.exec(query) ?? [];
  return !id || numberOf(item.id) > BigInt(id);
}
