export const BATCH = 200;

/** Rows of any number, `BATCH` at a time. No connection is held between batches, so a slow reader ties up none. */
export async function* inBatches<Row>(read: (last: Row | undefined) => Promise<readonly Row[]>): AsyncGenerator<Row> {
  let rows: readonly Row[] = [];
  do {
    rows = await read(rows.at(-1));
    yield* rows;
  } while (rows.length === BATCH);
}
