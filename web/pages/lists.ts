import type { FastifyRequest } from 'fastify';
import type { Page, PageRequest } from '../../shop/database/paging.ts';
import { found } from '../../shop/refusal.ts';
import { type Form, typed } from './forms.ts';

export const PAGE_SIZE = 25;

/** A page of a list with the addresses of the first and the next, as `shared/paging` draws them. */
export interface List<Item> {
  items: Item[];
  first: string | undefined;
  next: string | undefined;
}

/** Reads the page that the address asks for. The links to other pages keep its filters. */
export async function listOf<Item>(
  request: FastifyRequest,
  read: (page: PageRequest) => Promise<Page<Item>>,
): Promise<List<Item>> {
  const { cursor, ...filters } = filledIn(typed(request));
  const after = cursor === undefined ? undefined : found(/^\d{1,15}$/.test(cursor) ? Number(cursor) : null, 'The page');
  const { items, nextCursor } = await read({ limit: PAGE_SIZE, cursor: after });
  return {
    items,
    first: cursor && `?${new URLSearchParams(filters)}`,
    next: nextCursor ? `?${new URLSearchParams({ ...filters, cursor: nextCursor })}` : undefined,
  };
}

/** A form of filters sends its empty fields too, and they mean "any". */
export function filledIn(values: Form['values']): Form['values'] {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value.trim() !== ''));
}
