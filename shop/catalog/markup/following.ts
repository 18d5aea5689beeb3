/** Has prices follow their costs, and tells the owner. Triggers queue each change of cost, so none can be missed. */
import { WAYBILL } from '../../foundation/access/actor.ts';
import { type Database, only, type Transaction } from '../../foundation/database/connection.ts';
import { shopAddress, storeMail } from '../../foundation/mail/mail.ts';
import type { WatchedQueue } from '../../foundation/queues/attention.ts';
import { claimJobs, doubling, type TryOptions, tryJobs } from '../../foundation/queues/queue.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { lockCatalog } from '../rows.ts';
import { OBSTACLES, planPrices } from './plan.ts';
import { writePrices } from './price-changes.ts';
import { listRules } from './rules.ts';
import { summarise } from './summary.ts';

export const PRICE_CHECK_QUEUE: WatchedQueue = {
  table: 'price_checks',
  leaseMs: 30_000,
  pausesMs: doubling(1000, 5 * MINUTE),
  trouble: 'Some prices have yet to follow their costs',
};

const MAX_IN_MAIL = 20;

/** Returns whether there was anything to do. */
export async function followNextCosts(db: Database, log: TryOptions['log']): Promise<boolean> {
  const due = await claimJobs(db, PRICE_CHECK_QUEUE, 1);
  await tryJobs(db, PRICE_CHECK_QUEUE, due, () => db.begin(followCosts), { log });
  return due.length > 0;
}

/** Takes the whole queue, so that the prices of a supplier's file change in one commit and make one mail. */
export async function followCosts(tx: Transaction): Promise<void> {
  if ((await tx`select from price_checks limit 1`).length === 0) return;
  await lockCatalog(tx);
  const { firstId, variantIds } = only(
    await tx<{ firstId: number | null; variantIds: number[] }[]>`
      with taken as (delete from price_checks returning id, variant_id)
      select min(id) as first_id, coalesce(json_agg(distinct variant_id order by variant_id), '[]') as variant_ids from taken`,
  );
  const [shop, rules] = await Promise.all([readShop(tx), listRules(tx)]);
  const summary = await summarise(writePrices(tx, WAYBILL, planPrices(tx, shop, rules, { variantIds })));
  if (summary.listed.length === 0) return;
  await storeMail(tx, shop, {
    key: `prices-followed ${firstId}`,
    to: await shopAddress(tx, shop),
    template: 'owner/prices-followed',
    data: {
      ...summary,
      listed: summary.listed.slice(0, MAX_IN_MAIL),
      obstacles: OBSTACLES,
      link: `${shop.url}/office/markup/changes`,
    },
  });
}
