/** Tells the owner of costs that rise steeply, or above their prices. A trigger queues each rise, so none can be missed. */
import type { Database, Transaction } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { shopAddress, storeMail } from '../../foundation/mail/mail.ts';
import type { WatchedQueue } from '../../foundation/queues/attention.ts';
import { claimJobs, doubling, type Job, type TryOptions, tryJobs } from '../../foundation/queues/queue.ts';
import { readShop, type Shop } from '../../foundation/settings/settings.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { followCosts } from '../markup/following.ts';
import { millionths } from '../pricing/amounts.ts';
import { includedTaxFor } from '../pricing/taxes.ts';
import { describeLoss, type LossMakingOffer, offersOnSale, withoutTax } from './loss-making-offers.ts';

export const COST_RISE_QUEUE: WatchedQueue = {
  table: 'cost_rises',
  leaseMs: 30_000,
  pausesMs: doubling(1000, 5 * MINUTE),
  trouble: 'Some new costs could not be compared with their prices',
};

const MAX_RISES_AT_ONCE = 20_000;
const MAX_IN_MAIL = 20;

type CostRise = Job & { supplierId: number };
type RisenOffer = LossMakingOffer & { taxClass: string };

/** Returns whether there was anything to do. */
export async function checkNextCostRises(db: Database, log: TryOptions['log']): Promise<boolean> {
  const due = await claimJobs<CostRise>(db, COST_RISE_QUEUE, 1);
  await tryJobs(db, COST_RISE_QUEUE, due, (job) => db.begin((tx) => checkRises(tx, job)), { log });
  return due.length > 0;
}

/** Takes the supplier's other rises along with the job's own, so that a whole price list makes one mail of each kind. */
async function checkRises(tx: Transaction, job: CostRise): Promise<void> {
  const taken = await tx<{ offerId: number; oldCost: number }[]>`
    with taken as (
      delete from cost_rises where id = any(array(
        select id from cost_rises where supplier_id = ${job.supplierId}
        order by id <> ${job.id}, id limit ${MAX_RISES_AT_ONCE} for update skip locked))
      returning id, offer_id, old_cost)
    select distinct on (offer_id) offer_id, old_cost from taken order by offer_id, id`;
  // A price that is about to follow its cost makes no loss.
  await followCosts(tx);
  const shop = await readShop(tx);
  const offers = await tx<Omit<RisenOffer, 'includedTax'>[]>`
    select o.*, taken.old_cost
    from unnest(${taken.map(({ offerId }) => offerId)}::bigint[], ${taken.map(({ oldCost }) => oldCost)}::bigint[])
      as taken (offer_id, old_cost)
    join ${offersOnSale(tx)} using (offer_id) where o.cost > taken.old_cost order by offer_id`;
  const includedTax = await includedTaxFor(tx, shop);
  const risen = offers.map((offer) => ({ ...offer, includedTax: includedTax(offer.price, offer.taxClass) }));
  const isLoss = (offer: RisenOffer): boolean => offer.cost > withoutTax(offer.price, offer.includedTax);
  await reportLosses(tx, shop, job, risen.filter(isLoss));
  await reportSteepRises(
    tx,
    shop,
    job,
    risen.filter((offer) => !isLoss(offer) && isSteep(offer, shop)),
  );
}

function isSteep({ cost, oldCost }: RisenOffer, { costRiseThreshold }: Shop): boolean {
  return costRiseThreshold !== null && (cost - oldCost) * 1_000_000 > oldCost * millionths(costRiseThreshold);
}

async function reportLosses(tx: Transaction, shop: Shop, job: CostRise, losses: RisenOffer[]): Promise<void> {
  if (losses.length === 0) return;
  const rows = losses.map(({ offerId, oldCost, includedTax }) => [offerId, oldCost, includedTax]);
  await tx`
    insert into loss_making_offers (offer_id, old_cost, included_tax)
    select (r ->> 0)::bigint, (r ->> 1)::bigint, (r ->> 2)::int from jsonb_array_elements(${tx.json(rows)}) r
    on conflict (offer_id) do update set old_cost = excluded.old_cost, included_tax = excluded.included_tax, since = now()`;
  await mailOwner(tx, shop, job, 'cost-rise', losses, '/office/attention');
}

async function reportSteepRises(tx: Transaction, shop: Shop, job: CostRise, rises: RisenOffer[]): Promise<void> {
  const steepestFirst = rises.toSorted((a, b) => a.oldCost / a.cost - b.oldCost / b.cost);
  const [first, second] = steepestFirst;
  if (!first) return;
  const path = second ? `/office/products?supplierId=${job.supplierId}` : `/office/products/${first.productId}`;
  await mailOwner(tx, shop, job, 'steep-cost-rise', steepestFirst, path);
}

async function mailOwner(
  tx: Transaction,
  shop: Shop,
  job: CostRise,
  subject: string,
  offers: RisenOffer[],
  path: string,
): Promise<void> {
  const format = formatFor(shop);
  await storeMail(tx, shop, {
    key: `${subject} ${job.id}`,
    to: await shopAddress(tx, shop),
    template: `owner/${subject}`,
    data: {
      supplierName: offers[0]?.supplierName,
      count: offers.length,
      listed: offers.slice(0, MAX_IN_MAIL).map((offer) => describeLoss(offer, format)),
      link: shop.url + path,
    },
  });
}
