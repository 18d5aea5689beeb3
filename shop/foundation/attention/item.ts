import type { Sql } from '../database/connection.ts';
import type { Format } from '../language/format.ts';

/** Something that needs a person. */
export interface AttentionItem {
  /** Null, like the order's number, for what concerns no one part. */
  partId: number | null;
  orderNumber: string | null;
  since: Date;
  reason: string;
  /** The likeliest fix comes first. */
  actions: Action[];
}

/** A page of the office to open, or an address there to post an empty form to. */
export interface Action {
  label: string;
  href: string;
  method: 'get' | 'post';
  ownersOnly?: boolean;
}

/** Every page of the office counts these, so a source reads through a partial index and stops at `FETCH_LIMIT`. */
export type AttentionSource = (sql: Sql, format: Format) => Promise<AttentionItem[]>;

export const SHOWN_PER_SOURCE = 50;
export const FETCH_LIMIT = SHOWN_PER_SOURCE + 1;
