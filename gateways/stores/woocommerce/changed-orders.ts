/**
 * Lists the orders that have changed. An order that changes again leaves its place in the list, so a numbered page
 * could skip its neighbour. The cursor is therefore a second, and every page holds its seconds whole.
 */
import { z } from 'zod';
import { StoreOutage } from '../errors.ts';
import type { ChangedOrder, Page } from '../store.ts';
import type { Query, WooApi } from './api.ts';
import { asGmtDate, gmtDate } from './text.ts';

const SECOND_MS = 1000;

const changedOrder = z
  .object({ id: z.number(), date_modified_gmt: gmtDate })
  .transform(({ id, date_modified_gmt }): ChangedOrder => ({ id: String(id), changedAt: date_modified_gmt }));

/** Holds every order that was last changed before `until`. */
interface Stretch {
  items: ChangedOrder[];
  until: number;
}

export async function changedOrders(api: WooApi, since: Date, cursor: string | null): Promise<Page<ChangedOrder>> {
  const from = cursor ? Number(cursor) : Math.floor(since.getTime() / SECOND_MS) * SECOND_MS;
  // "any" leaves out the trash.
  const stretches = [await stretchFrom(api, 'any', from), await stretchFrom(api, 'trash', from)];
  const until = Math.min(...stretches.map((stretch) => stretch.until));
  const items = stretches.flatMap(({ items }) => items).filter(({ changedAt }) => changedAt.getTime() < until);
  return {
    items: items.sort((a, b) => a.changedAt.getTime() - b.changedAt.getTime()),
    next: Number.isFinite(until) ? String(until) : null,
  };
}

async function stretchFrom(api: WooApi, status: string, from: number): Promise<Stretch> {
  const query = {
    status,
    modified_after: asGmtDate(from - SECOND_MS),
    dates_are_gmt: 'true',
    order: 'asc',
    _fields: 'id,date_modified_gmt',
  };
  const { items, hasMore } = await api.page('orders', changedOrder, { ...query, orderby: 'modified' });
  const [first = from, last = from] = [items[0], items.at(-1)].map((item) => item?.changedAt.getTime());
  if (first < from) throw new StoreOutage('The store cannot list orders by date. It needs WooCommerce 5.8 or later.');
  if (!hasMore) return { items, until: Number.POSITIVE_INFINITY };
  if (first < last) return { items, until: last };
  const second = { ...query, modified_before: asGmtDate(last + SECOND_MS), orderby: 'id' };
  return { items: await allWithinOneSecond(api, second), until: last + SECOND_MS };
}

/** After a bulk action. Orders can only leave this list, which moves the rest forwards, so it is read from the back. */
async function allWithinOneSecond(api: WooApi, query: Query): Promise<ChangedOrder[]> {
  const found = new Map<string, ChangedOrder>();
  let pages = 1;
  while ((await api.page('orders', changedOrder, { ...query, page: pages })).hasMore) pages++;
  for (let page = pages; page >= 1; page--) {
    for (const item of (await api.page('orders', changedOrder, { ...query, page })).items) found.set(item.id, item);
  }
  return [...found.values()];
}
