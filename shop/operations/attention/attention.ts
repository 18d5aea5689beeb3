import { disputesNeedingAttention } from '../../after-sales/disputes/attention.ts';
import { refundsNeedingAttention } from '../../after-sales/refunds/attention.ts';
import { returnsNeedingAttention } from '../../after-sales/returns/attention.ts';
import { failingWebhooks } from '../../exchange/webhooks/attention.ts';
import { type AttentionItem, SHOWN_PER_SOURCE, type Source } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { formatFor, type Locale } from '../../foundation/language/format.ts';
import { failingMail } from '../../foundation/mail/attention.ts';
import { waitingApplications } from '../../marketing/associates/attention.ts';
import { postsNeedingAttention } from '../../marketing/forum/attention.ts';
import { pausedParts } from '../../orders/custom-steps/attention.ts';
import { waitingParts } from '../../orders/parts/attention.ts';
import { stalledParts } from '../../orders/parts/stalled.ts';
import { stalledOutbox } from '../open-work/attention.ts';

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
