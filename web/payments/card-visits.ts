/** Takes a customer to the gateway's card page, and brings what happened there into the record. */

import type { BaseLogger } from 'pino';
import { abandonCheckout, completeCheckout } from '../../shop/buying/checkout/checkout.ts';
import type { Job } from '../../shop/foundation/queues/queue.ts';
import { backOff, claimJobs, tryJobs } from '../../shop/foundation/queues/queue.ts';
import { readShop, type Shop } from '../../shop/foundation/settings/settings.ts';
import {
  CARD_VISIT_QUEUE,
  type CardVisit,
  endVisit,
  isOverdue,
  noteCardPage,
} from '../../shop/orders/payments/card-visits.ts';
import { completeApproval, completeNewCard, holdToApprove } from '../../shop/orders/payments/recovery.ts';
import type { Services } from '../services.ts';

/** Where the gateway sends the customer afterwards. The storefront serves `/return` and `/cancel` under it. */
export function visitPath(visit: Pick<CardVisit, 'uid'>): string {
  return `/card-visits/${visit.uid}`;
}

/** The address to send the customer to. */
export async function cardPageFor(services: Services, shop: Shop, visit: CardVisit): Promise<string> {
  const back = shop.url + visitPath(visit);
  if (visit.status !== 'open') return `${back}/return`;
  // A second submission: the card may have been saved already, or the page may have expired.
  if (visit.url) return (await settleVisit(services, visit)).status === 'open' ? visit.url : `${back}/return`;
  try {
    const page = await services.gateway.openCardPage({
      key: `visit:${visit.uid}`,
      email: visit.email,
      currency: shop.currency,
      returnUrl: `${back}/return`,
      cancelUrl: `${back}/cancel`,
      hold: await holdToApprove(services.db, shop, visit),
    });
    await noteCardPage(services.db, visit, page);
    return page.url;
  } catch (error) {
    await abandon(services, visit);
    throw error;
  }
}

/** Asks the gateway how a visit stands, and acts on the answer. With `giveUp`, a page that is still open is closed. */
export async function settleVisit(services: Services, visit: CardVisit, giveUp = false): Promise<CardVisit> {
  if (visit.status !== 'open') return visit;
  if (!visit.gatewayId) return giveUp ? abandon(services, visit) : visit;
  const { gateway, decide } = services;
  const page = await (giveUp ? gateway.closeCardPage(visit.gatewayId) : gateway.readCardPage(visit.gatewayId));
  if (page.status !== 'complete') return page.status === 'open' ? visit : abandon(services, visit);
  const { card, charge } = page;
  return decide(async (tx) => {
    if (visit.purpose === 'checkout') return completeCheckout(tx, await readShop(tx), visit, card);
    return charge ? completeApproval(tx, visit, card, charge) : completeNewCard(tx, visit, card);
  });
}

/** Few, so that they leave connections for the office. */
const BATCH = 4;

/** For customers who never came back, and about whom no webhook came. Answers whether there may be more. */
export async function settleQuietVisits(services: Services, log: Pick<BaseLogger, 'warn'>): Promise<boolean> {
  const { db } = services;
  const visits = await claimJobs<CardVisit & Job>(db, CARD_VISIT_QUEUE, BATCH);
  async function ask(visit: CardVisit & Job): Promise<void> {
    const { status } = await settleVisit(services, visit, isOverdue(visit));
    if (status === 'open') await backOff(db, CARD_VISIT_QUEUE, visit, null);
  }
  await tryJobs(db, CARD_VISIT_QUEUE, visits, ask, { log });
  return visits.length === BATCH;
}

function abandon({ decide }: Services, visit: CardVisit): Promise<CardVisit> {
  return decide((tx) => (visit.purpose === 'checkout' ? abandonCheckout(tx, visit) : endVisit(tx, visit, 'abandoned')));
}
