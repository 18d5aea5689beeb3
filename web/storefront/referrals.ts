import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { repeat } from '../../shop/foundation/queues/repeat.ts';
import { MINUTE, milliseconds } from '../../shop/foundation/time/duration.ts';
import { todayIn } from '../../shop/foundation/time/period.ts';
import { linkIn } from '../../shop/marketing/associates/links.ts';
import { decodeReferral, encodeReferral, type ReferralCookie } from '../../shop/marketing/visits/referral-cookie.ts';
import { noteReferral, type Referral } from '../../shop/marketing/visits/referrals.ts';
import { associateSource, partnerSource, siteSource } from '../../shop/marketing/visits/sources.ts';
import { startTally, type Tally } from '../../shop/marketing/visits/tally.ts';
import { typed } from '../forms/forms.ts';
import { setCookie } from '../rendering/cookies.ts';
import type { Services } from '../services.ts';

/** Routes that are not counted as referrals: people reach them from the shop's own mail or from the gateway. */
const NOT_REFERRALS = /^\/(account|orders|checkout|card-visits)\b|:(key|token)\b/;
const ROBOT = /bot[/;)-]|crawl|spider|preview|externalhit/i;
const ONE_VISIT = 30 * MINUTE;

/** Counts where visitors come from, has their browsers remember it, and hands that to the checkout. */
export function followReferrals(area: FastifyInstance, { db }: Services): void {
  const tally = startTally();
  const flush = (): Promise<boolean> => tally.flush(db).then(() => false);
  const flushing = repeat(flush, { name: 'recording of visits', every: 3000, log: area.log });
  area.addHook('onClose', async () => {
    await flushing.stop();
    await flush().catch((err: unknown) => area.log.warn({ err }, 'The last visits could not be recorded'));
  });

  area.addHook('preHandler', async (request, reply) => {
    const { method, basketId, shop } = request;
    const route = request.routeOptions.url;
    if (method === 'GET' && route && !NOT_REFERRALS.test(route)) noteArrival(tally, reply);
    if (method === 'POST' && route === '/checkout/review' && basketId) {
      await noteReferral(db, shop, basketId, referralOf(request));
    }
  });
}

function noteArrival(tally: Tally, reply: FastifyReply): void {
  const { shop, headers, cookies, host } = reply.request;
  const { associate = '', ref, utm_source } = typed(reply.request);
  const link = linkIn(shop, associate);
  const source = link
    ? associateSource(link.associateId)
    : (partnerSource(ref ?? utm_source) ?? siteSource(headers.referer, [shop.url, `http://${host}`]));
  if (!source) return;
  const last = decodeReferral(shop, 'source', cookies.source);
  const isSameVisit = last?.value === source && last.age < ONE_VISIT;
  if (!isSameVisit && !ROBOT.test(headers['user-agent'] ?? '')) tally.count(todayIn(shop.timeZone), source);
  setReferralCookie(reply, 'source', source);
  if (link) setReferralCookie(reply, 'associate', associate);
}

function setReferralCookie(reply: FastifyReply, cookie: ReferralCookie, value: string): void {
  const { shop } = reply.request;
  setCookie(reply, cookie, encodeReferral(shop, cookie, value), milliseconds(shop.linkRememberedFor));
}

function referralOf({ shop, cookies, customer }: FastifyRequest): Referral {
  return {
    source: decodeReferral(shop, 'source', cookies.source)?.value,
    link: linkIn(shop, decodeReferral(shop, 'associate', cookies.associate)?.value),
    customerId: customer?.id,
  };
}
