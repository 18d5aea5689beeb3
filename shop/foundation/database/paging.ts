/** Asks for the rows that follow `cursor`, the id of the last row already seen. */
export interface PageRequest {
  limit: number;
  cursor?: number | undefined;
}

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

/** Turns the rows of a query limited to `limit + 1` into a page: the spare row shows that there is more. */
export function toPage<Item extends { id: number }>(rows: readonly Item[], { limit }: PageRequest): Page<Item> {
  const items = rows.slice(0, limit);
  return { items, nextCursor: rows.length > limit ? String(items.at(-1)?.id) : null };
}

/** All of a list, a page at a time, so that a slow reader holds no connection. */
export async function* everyItem<Item>(read: (page: PageRequest) => Promise<Page<Item>>): AsyncGenerator<Item> {
  let cursor: number | undefined;
  do {
    const { items, nextCursor } = await read({ limit: 1_000, cursor });
    yield* items;
    cursor = nextCursor === null ? undefined : Number(nextCursor);
  } while (cursor !== undefined);
}
