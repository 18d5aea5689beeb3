import { pipeline, Readable } from 'node:stream';
import { stringify } from 'csv-stringify';

/** `{ decimal }` is a number such as "-12.50", which a spreadsheet must be left to read as one. */
export type OutputCell = string | number | null | undefined | { decimal: string };

/** Each column's heading, and how to fill it. */
export type Columns<Row> = Record<string, (row: Row) => OutputCell>;

/**
 * CSV that a spreadsheet opens safely: UTF-8 with a byte order mark, and an apostrophe before text that would run as a formula.
 * Rows are asked for only as fast as they are read. If they fail the stream fails, so a short file never passes for a whole one.
 */
export function writeCsv<Row>(columns: Columns<Row>, rows: Iterable<Row> | AsyncIterable<Row>): Readable {
  async function* records(): AsyncGenerator<OutputCell[]> {
    const cells = Object.values(columns);
    let headed = false;
    for await (const row of rows) {
      // Not before the first row is at hand: until something is sent, a failure can still be answered as one.
      if (!headed) yield Object.keys(columns);
      headed = true;
      yield cells.map((cell) => cell(row));
    }
    if (!headed) yield Object.keys(columns);
  }
  const csv = stringify({
    bom: true,
    record_delimiter: 'windows',
    quoted_match: /[\r\n;\t]/,
    escape_formulas: true,
    cast: {
      object: ({ decimal }) => ({ value: String(decimal), escape_formulas: !/^-?\d+(\.\d+)?$/.test(String(decimal)) }),
    },
  });
  // The reader learns of an error from the stream itself.
  return pipeline(Readable.from(records()), csv, () => {});
}
