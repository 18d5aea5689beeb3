import { disputesNeedingAttention } from '../../after-sales/disputes/attention.ts';
import { refundsNeedingAttention } from '../../after-sales/refunds/attention.ts';
import { unsentReplacements } from '../../after-sales/replacements/attention.ts';
import { returnsNeedingAttention } from '../../after-sales/returns/attention.ts';
import { COST_RISE_QUEUE } from '../../catalog/losses/cost-rises.ts';
import { lossMakingOffers } from '../../catalog/losses/loss-making-offers.ts';
import { PRICE_CHECK_QUEUE } from '../../catalog/markup/following.ts';
import { PICTURE_QUEUE } from '../../catalog/pictures/downloads.ts';
import { doubtfulTaxRates } from '../../catalog/pricing/tax-attention.ts';
import { failingConnections } from '../../exchange/connections/attention.ts';
import { SHIP_NOTICE_QUEUE } from '../../exchange/shipstation/shipments.ts';
import { storesNeedingAttention, withStoreRefunds } from '../../exchange/stores/attention.ts';
import { supplierFilesNeedingAttention } from '../../exchange/supplier-files/attention.ts';
import { failingWebhooks } from '../../exchange/webhooks/attention.ts';
import { WEBHOOK_EVENT_QUEUE } from '../../exchange/webhooks/events.ts';
import { type AttentionItem, type AttentionSource, SHOWN_PER_SOURCE } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { formatFor, type Locale } from '../../foundation/language/format.ts';
import { failingMail } from '../../foundation/mail/attention.ts';
import { failingMailServer } from '../../foundation/mail/server-faults.ts';
import { failingJobs, retryFailingJobs } from '../../foundation/queues/attention.ts';
import { OUTBOX } from '../../foundation/queues/outbox.ts';
import { found } from '../../foundation/refusal.ts';
import { waitingApplications } from '../../marketing/associates/attention.ts';
import { COMMISSION_QUEUE } from '../../marketing/associates/bookings.ts';
import { postsNeedingAttention } from '../../marketing/forum/attention.ts';
import { pausedParts } from '../../orders/custom-steps/attention.ts';
import { DIGEST_QUEUE } from '../../orders/digests/send.ts';
import { paidOrdersOwed, paidOrdersWithProblems } from '../../orders/paid-orders/attention.ts';
import { waitingParts } from '../../orders/parts/attention.ts';
import { stalledParts } from '../../orders/parts/stalled.ts';
import { CARD_SESSION_QUEUE } from '../../orders/payments/card-sessions.ts';
import { gatewayBalanceNeedingAttention } from '../gateway-balance/attention.ts';
import { stalledOutbox } from '../open-work/attention.ts';

/** Mail and webhook deliveries are not here: they have attention sources of their own. */
const QUEUES = [
  OUTBOX,
  CARD_SESSION_QUEUE,
  COMMISSION_QUEUE,
  WEBHOOK_EVENT_QUEUE,
  PICTURE_QUEUE,
  COST_RISE_QUEUE,
  PRICE_CHECK_QUEUE,
  DIGEST_QUEUE,
  SHIP_NOTICE_QUEUE,
];

/** A line here puts a subject's items on the list, in this order. An outage comes first, since it explains the rest. */
const SOURCES: AttentionSource[] = [
  stalledOutbox,
  failingJobs(QUEUES),
  failingMailServer,
  stalledParts,
  paidOrdersWithProblems,
  pausedParts,
  waitingParts,
  withStoreRefunds(paidOrdersOwed),
  disputesNeedingAttention,
  refundsNeedingAttention,
  returnsNeedingAttention,
  unsentReplacements,
  lossMakingOffers,
  failingMail,
  waitingApplications,
  postsNeedingAttention,
  failingWebhooks,
  failingConnections,
  storesNeedingAttention,
  supplierFilesNeedingAttention,
  doubtfulTaxRates,
  gatewayBalanceNeedingAttention,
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

export async function retryQueue(sql: Sql, table: string): Promise<void> {
  await retryFailingJobs(
    sql,
    found(
      QUEUES.find((queue) => queue.table === table),
      'The queue',
    ),
  );
}
