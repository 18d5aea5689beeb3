import type { Transaction } from '../../foundation/database/connection.ts';

const BATCH_CHARACTERS = 500_000;

/** Fills temporary tables a batch at a time, so that memory stays flat however long the file is. */
export class Batches {
  readonly #tx: Transaction;
  readonly #tables = new Map<string, string[]>();
  #characters = 0;

  constructor(tx: Transaction) {
    this.#tx = tx;
  }

  /** The row's keys are the table's columns. */
  add(table: string, row: object): void {
    const json = JSON.stringify(row);
    const rows = this.#tables.get(table) ?? [];
    this.#tables.set(table, rows);
    rows.push(json);
    this.#characters += json.length;
  }

  async sendIfFull(): Promise<void> {
    if (this.#characters > BATCH_CHARACTERS) await this.send();
  }

  async send(): Promise<void> {
    const tx = this.#tx;
    for (const [table, rows] of this.#tables) {
      await tx`insert into ${tx(table)} select * from jsonb_populate_recordset(null::${tx(table)}, ${`[${rows}]`}::text::jsonb)`;
    }
    this.#tables.clear();
    this.#characters = 0;
  }
}
