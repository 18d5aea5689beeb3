/** Tells the owner of costs that rise above their prices. A trigger queues each rise, so none can be missed. */
import type { Database, Transaction } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { shopAddress, storeMail } from '../../foundation/mail/mail.ts';
import type { WatchedQueue } from '../../foundation/queues/attention.ts';
import { claimJobs, doubling, type Job, type TryOptions, tryJobs } from '../../foundation/queues/queue.ts';
import { readShop, type Shop } from '../../foundation/settings/settings.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { millionthsOfAll } from '../pricing/amounts.ts';
import { taxesFor } from '../pricing/taxes.ts';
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
type RisenOffer = Omit<LossMakingOffer, 'includedTax'> & { taxClass: string };

/** Returns whether there was anything to do. */
export async function checkNextCostRises(db: Database, log: TryOptions['log']): Promise<boolean> {
  const due = await claimJobs<CostRise>(db, COST_RISE_QUEUE, 1);
  await tryJobs(db, COST_RISE_QUEUE, due, (job) => db.begin((tx) => checkRises(tx, job)), { log });
  return due.length > 0;
}

/** Takes the supplier's other rises along with the job's own, so that a whole price list makes one mail. */
async function checkRises(tx: Transaction, job: CostRise): Promise<void> {
  const risen = await tx<RisenOffer[]>`
    with taken as (
      delete from cost_rises where id = any(array(
        select id from cost_rises where supplier_id = ${job.supplierId}
        order by id <> ${job.id}, id limit ${MAX_RISES_AT_ONCE} for update skip locked))
      returning id, offer_id, old_cost)
    select distinct on (offer_id) o.*, taken.old_cost from taken join ${offersOnSale(tx)} using (offer_id)
    order by offer_id, taken.id`;
  const shop = await readShop(tx);
  const losses = await lossesAmong(tx, shop, risen);
  if (losses.length === 0) return;
  const rows = losses.map(({ offerId, oldCost, includedTax }) => [offerId, oldCost, includedTax]);
  await tx`
    insert into loss_making_offers (offer_id, old_cost, included_tax)
    select (r ->> 0)::bigint, (r ->> 1)::bigint, (r ->> 2)::int from jsonb_array_elements(${tx.json(rows)}) r
    on conflict (offer_id) do update set old_cost = excluded.old_cost, included_tax = excluded.included_tax, since = now()`;
  const format = formatFor(shop);
  await storeMail(tx, shop, {
    key: `cost-rise ${job.id}`,
    to: await shopAddress(tx, shop),
    template: 'owner/cost-rise',
    data: {
      supplierName: losses[0]?.supplierName,
      count: losses.length,
      listed: losses.slice(0, MAX_IN_MAIL).map((offer) => describeLoss(offer, format)),
      link: `${shop.url}/office/attention`,
    },
  });
}

/** A price that includes tax is compared without the tax of the shop's own country. */
async function lossesAmong(tx: Transaction, shop: Shop, risen: RisenOffer[]): Promise<LossMakingOffer[]> {
  const taxes = shop.pricesIncludeTax ? await taxesFor(tx, shop, { country: shop.country }) : undefined;
  return risen
    .map((offer) => {
      const unit = { unitPrice: offer.price, quantity: 1, discount: 0, taxClass: offer.taxClass };
      return { ...offer, includedTax: millionthsOfAll(taxes?.ratesOn(unit) ?? []) };
    })
    .filter(({ oldCost, cost, price, includedTax }) => cost > oldCost && cost > withoutTax(price, includedTax));
}
