// npm run bench:waiting [-- --parts 10000]. The worker's memory as parts pile up waiting for their supplier, and how
// soon a click then takes effect: from the request until the card has been authorised.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { percentile, pick, timed, times } from './load.ts';
import { memoryOf } from './processes.ts';
import { ADDRESS, CARD } from './scenarios.ts';
import { startShop } from './shop.ts';
import { PRODUCTS, stock } from './stock.ts';
import { drain, watchStages } from './watch.ts';

const [STEPS, CLICKS] = [5, 100];
const parts = Number(parseArgs({ options: { parts: { type: 'string', default: '10000' } } }).values.parts);
if (!(parts >= CLICKS && parts <= 100_000 && parts % STEPS === 0))
  throw new Error('Give --parts as a multiple of 5 from 100 to 100000');

const folder = await mkdtemp(join(tmpdir(), 'waybill-bench-'));
const shop = await startShop(folder);
try {
  const { variantIds, shippingMethodId } = await stock(shop);
  const { card } = await shop.api<{ card: string }>('/sandbox/cards', { number: CARD });
  const workerMiB: Record<number, number> = { 0: memoryOf(shop.pid).worker };
  for (let step = 1; step <= STEPS; step++) {
    await times(parts / STEPS, (i) => {
      const lines = [{ variantId: variantIds[pick(PRODUCTS)], quantity: 1 }];
      return shop.api('/orders', {
        email: `buyer-${step}-${i}@example.com`,
        shippingAddress: ADDRESS,
        lines,
        shippingMethodId,
        card,
      });
    });
    await drain(shop.db);
    workerMiB[(step * parts) / STEPS] = memoryOf(shop.pid).worker;
    console.error(JSON.stringify(workerMiB));
  }

  // Spread evenly, so that nearly all have long since left the worker's cache.
  const reaches = watchStages(shop.db);
  const ids = await shop.db<{ id: number }[]>`select id from parts order by id`;
  const clicks: number[] = [];
  for (const { id } of ids.filter((_, i) => i % Math.floor(parts / CLICKS) === 0)) {
    clicks.push(
      await timed(() => shop.api(`/parts/${id}/confirmation`, {}).then(() => reaches(id, 'awaiting_shipment'))),
    );
  }
  console.log(
    JSON.stringify(
      { parts, workerMiB, clickMs: { median: percentile(clicks, 0.5), slowest: percentile(clicks, 1) } },
      null,
      2,
    ),
  );
} finally {
  await shop.stop();
  await rm(folder, { recursive: true, force: true });
}
process.exit();
