import { waitingApplications } from '../associates/attention.ts';
import { pausedParts } from '../custom-steps/attention.ts';
import type { Sql } from '../database/connection.ts';
import { disputesNeedingAttention } from '../disputes/attention.ts';
import { postsNeedingAttention } from '../forum/attention.ts';
import { refundsNeedingAttention } from '../refunds/attention.ts';
import { returnsNeedingAttention } from '../returns/attention.ts';
import { formatFor, type Locale } from '../settings/format.ts';
import { failingWebhooks } from '../webhooks/attention.ts';
import { type AttentionItem, SHOWN_PER_SOURCE, type Source } from './item.ts';
import { failingMail } from './mail.ts';
import { stalledOutbox, stalledParts } from './stalled.ts';
import { waitingParts } from './waiting.ts';

/** A line here puts a subject's troubles on the list, in this order. An outage comes first, since it explains the rest. */
const SOURCES: Source[] = [
  stalledOutbox,
  stalledParts,
  pausedParts,
  waitingParts,
  disputesNeedingAttention,
  refundsNeedingAttention,
  returnsNeedingAttention,
  failingMail,
  waitingApplications,
  postsNeedingAttention,
  failingWebhooks,
];

export interface Attention {
  items: AttentionItem[];
  /** Some source has more than is shown. No flood of one kind hides the others. */
  hasMore: boolean;
}

export async function readAttention(sql: Sql, shop: Locale): Promise<Attention> {
  const lists = await Promise.all(SOURCES.map((source) => source(sql, formatFor(shop))));
  return {
    items: lists.flatMap((list) => list.slice(0, SHOWN_PER_SOURCE)),
    hasMore: lists.some((list) => list.length > SHOWN_PER_SOURCE),
  };
}
