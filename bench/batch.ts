// npm run bench:batch [-- --parts 1000]. A supplier confirms, prints, downloads and ships a whole queue, while a
// shopper browses. For each step: its time, the shopper's waits, and the web process's highest memory.
import { mkdtemp, rm } from 'node:fs/promises';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { createUser } from '../shop/foundation/access/users.ts';
import { only } from '../shop/foundation/database/connection.ts';
import { browser } from './http.ts';
import { percentile, round, timed, times } from './load.ts';
import { memoryOf } from './processes.ts';
import { ADDRESS, CARD } from './scenarios.ts';
import { startShop } from './shop.ts';

const PRODUCTS = 20;
const parts = Number(parseArgs({ options: { parts: { type: 'string', default: '1000' } } }).values.parts);
if (!(Number.isInteger(parts) && parts >= 2 && parts <= 10_000)) throw new Error('Give --parts from 2 to 10000');

const folder = await mkdtemp(join(tmpdir(), 'waybill-bench-'));
const shop = await startShop(folder);
const cookies = new Map<string, string>();
const [supplier, shopper] = [browser(shop.url, cookies), browser(shop.url)];
try {
  await setUp();
  await allReach('awaiting_stock');
  await step('idle', () => sleep(10_000));
  await step('confirm', () => withAll('to-confirm', 'confirm'));
  await step('workflows authorise', () => allReach('awaiting_shipment'));
  await step('print', async () => requireAll((await withAll('to-ship', 'slips')).match(/class="barcode"/g)));
  await step('tracking page', () => withAll('to-ship', 'tracking'));
  const sheet = await step('download', () => withAll('to-ship', 'csv'));
  const preview = await step('preview', () => upload(sheet.replace(/^(\d+)-1,,,/gm, '$1-1,UPS,1Z$1,')));
  await step('ship', async () => {
    const { body } = await post(preview, new URLSearchParams()).then(supplier);
    if (!body.includes(`${parts} orders are shipped`)) throw new Error('Not every part was shipped');
  });
  await step('workflows capture', () => allReach('completed'));
} finally {
  await shop.stop();
  await rm(folder, { recursive: true, force: true });
}
process.exit();

/** Orders of two lines each, all from one supplier. The shopper has a basket, so its pages read the database. */
async function setUp(): Promise<void> {
  const { id: supplierId } = await shop.api('/suppliers', { name: 'Mill', email: 'mill@example.com' });
  const user = { email: 'packer@example.com', password: 'three unrelated words' };
  await createUser(shop.db, { ...user, role: 'supplier', name: 'Packer', supplierId });
  await supplier('/extranet/sign-in', user);
  const variantIds: number[] = [];
  for (let i = 0; i < PRODUCTS; i++) {
    const variants = [{ sku: `SKU-${i}`, price: 1000, offers: [{ supplierId, cost: 500, stock: 100_000 }] }];
    const product = await shop.api<{ variants: { id: number }[] }>('/products', { name: `Mug ${i}`, variants });
    variantIds.push(only(product.variants).id);
  }
  const { id: shippingMethodId } = await shop.api('/shipping-methods', { name: 'Post', perPart: 300, perItem: 0 });
  const { card } = await shop.api<{ card: string }>('/sandbox/cards', { number: CARD });
  await shopper('/products/mug-0', { variantId: only(variantIds), quantity: 1 });
  await times(parts, (i) => {
    const lines = [i, i + 1].map((n) => ({ variantId: variantIds[n % PRODUCTS], quantity: 1 }));
    return shop.api('/orders', {
      email: `buyer-${i}@example.com`,
      shippingAddress: ADDRESS,
      lines,
      shippingMethodId,
      card,
    });
  });
}

async function step<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const waits: number[] = [];
  let [isDone, webMiB] = [false, 0];
  const watching = (async () => {
    while (!isDone) {
      waits.push(await timed(() => shopper('/products/mug-1')));
      webMiB = Math.max(webMiB, memoryOf(shop.pid).web);
      await sleep(50);
    }
  })();
  const start = performance.now();
  const result = await work().finally(() => {
    isDone = true;
  });
  const seconds = round((performance.now() - start) / 1000);
  await watching;
  const pageMs = { median: percentile(waits, 0.5), slowest: percentile(waits, 1), pages: waits.length };
  console.log(JSON.stringify({ name, seconds, pageMs, webMiB, load: round(loadavg()[0] ?? 0) }));
  return result;
}

async function withAll(queue: string, task: string): Promise<string> {
  const all = /name="all" value="([^"]*)"/.exec((await supplier(`/extranet/queues/${queue}`)).body)?.[1] ?? '';
  requireAll(all.split(' '));
  return (await supplier(await post('/extranet/batches', new URLSearchParams({ queue, task, all })))).body;
}

function upload(csv: string): Promise<string> {
  const form = new FormData();
  form.set('file', new Blob([csv]), 'tracking.csv');
  return post('/extranet/tracking', form);
}

/** Answers where the post leads. */
async function post(path: string, body: FormData | URLSearchParams): Promise<string> {
  const headers = { cookie: [...cookies].map((pair) => pair.join('=')).join('; ') };
  const response = await fetch(shop.url + path, { method: 'POST', headers, body, redirect: 'manual' });
  const location = response.headers.get('location');
  if (!location) throw new Error(`${path} answered ${response.status}`);
  return location;
}

function requireAll(found: string[] | null): void {
  if (found?.length !== parts) throw new Error(`Found ${found?.length ?? 0} of ${parts} parts`);
}

async function allReach(stage: string): Promise<void> {
  const deadline = performance.now() + parts * 2000 + 60_000;
  while ((await shop.db`select from parts where stage <> ${stage} limit 1`).length > 0) {
    if (performance.now() > deadline) throw new Error(`Not every part reached ${stage}`);
    await sleep(500);
  }
}
