import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe } from '../../cli/terminal.ts';
import { audit, type Finding } from './audit.ts';
import { startPayouts } from './books.ts';
import { buildFor } from './build.ts';
import { type Catalog, stockTheShop } from './catalog.ts';
import { type Cluster, startCluster } from './cluster.ts';
import { dice } from './dice.ts';
import { drain, gatherEvidence } from './evidence.ts';
import { planStoreStory, runStoreStory } from './store-stories.ts';
import { connectStores, type Stores } from './stores.ts';
import { planStory, runStory, type Story } from './stories.ts';
import { startStorm } from './storm.ts';
import { summarise } from './summary.ts';

export interface Options {
  orders: number;
  /** Placed in the stores, beside `orders`. */
  storeOrders: number;
  /** Has the stores polled every two seconds, and cuts short the shop's other waits for them. */
  hurries?: boolean;
  kills: number;
  freezes: number;
  /** The longest that one lasts. */
  freezeSeconds: number;
  seed: number;
  sabotage?: boolean;
}

const AT_ONCE = 40;
const APART_MS = 200;
const PROGRESS_EVERY_MS = 10_000;

/**
 * Places orders while injecting faults, lets the shop catch up, and audits it. The folder is kept if anything is wrong.
 */
export async function runChaos(options: Options, say: (line: string) => void) {
  const started = Date.now();
  const seconds = () => Math.round((Date.now() - started) / 1000);
  const report = (line: string) => say(`${String(seconds()).padStart(4)} s  ${line}`);
  const folder = await mkdtemp(join(tmpdir(), 'waybill-chaos-'));
  report(
    `${options.orders} orders, ${options.storeOrders} more in stores, ${options.kills} kills, ${options.freezes} freezes, seed ${options.seed}, in ${folder}`,
  );

  const cluster = await startCluster(folder, await buildFor(folder, options));
  const { findings, summary } = await setUpAndTrade(cluster, options, report).finally(cluster.stop);
  const list = findings.map(({ rule, detail }) => `${rule}: ${detail}\n`);
  await (list.length > 0 ? writeFile(join(folder, 'findings.txt'), list) : rm(folder, { recursive: true }));
  return {
    findings,
    summary: [...summary, `Time      ${seconds()} s`],
    killed: cluster.killed,
    frozen: cluster.frozen,
  };
}

async function setUpAndTrade(cluster: Cluster, options: Options, report: (line: string) => void) {
  const catalog = await stockTheShop(cluster);
  const stores = await connectStores(cluster, catalog, options);
  return tradeAndAudit(cluster, catalog, stores, options, report).finally(stores.close);
}

async function tradeAndAudit(
  cluster: Cluster,
  catalog: Catalog,
  stores: Stores,
  options: Options,
  report: (line: string) => void,
) {
  const roll = dice(options.seed, 'stories');
  const stories = Array.from({ length: options.orders }, (_, i) => planStory(roll, i, catalog));
  const kinds = Object.keys(stores.standIns);
  const storeStories = Array.from({ length: options.storeOrders }, (_, i) => planStoreStory(i, kinds, catalog));
  const finishPayouts = await startPayouts(cluster, catalog);
  const storm = await startStorm(cluster, options, report);
  const findings: Finding[] = [];
  const running = new Set<Promise<unknown>>();
  const inStores: Promise<unknown>[] = [];
  let done = 0;

  const letDown =
    ({ email }: { email: string }) =>
    (error: unknown) =>
      findings.push({ rule: 'client let down', detail: `${email}: ${describe(error)}` });

  /** They are spread among the shoppers. They mostly wait for a poll, so they do not count towards `AT_ONCE`. */
  function beginStoreStories(shoppersBegun: number) {
    while (inStores.length < Math.min(options.storeOrders, (shoppersBegun * options.storeOrders) / options.orders)) {
      const story = storeStories[inStores.length];
      stores.reach(inStores.length);
      inStores.push(runStoreStory(story, stores, cluster, catalog).catch(letDown(story)));
    }
  }

  function begin(story: Story) {
    const run = runStory(story, cluster, catalog)
      .catch(letDown(story))
      .then(() => {
        done++;
        running.delete(run);
      });
    running.add(run);
  }

  const progress = setInterval(() => report(`${done} of ${options.orders} orders seen through`), PROGRESS_EVERY_MS);
  try {
    for (const [i, story] of stories.entries()) {
      // A shop that has failed this many clients would keep each of the rest waiting until it gave up too.
      if (findings.length >= AT_ONCE) break;
      begin(story);
      // They take longer than shoppers, so in a hurry they are all begun by half way.
      beginStoreStories((i + 1) * (options.hurries ? 2 : 1));
      await Promise.all([storm.reach(i), sleep(APART_MS), running.size >= AT_ONCE && Promise.race(running)]);
    }
    await Promise.all([...running, ...inStores]);
  } finally {
    clearInterval(progress);
  }

  const struck = await storm.calm();
  const struckInStores = await stores.calm();
  report('Calm. Waiting for the shop to catch up');
  await drain(cluster, stores);
  await finishPayouts().catch((error) => findings.push({ rule: 'stuck', detail: describe(error) }));
  report('Auditing');
  const evidence = await gatherEvidence(cluster, catalog, stores, { stories, storeStories });
  findings.push(...audit(evidence), ...cluster.crashes.map((detail) => ({ rule: 'process crashed', detail })));
  await cluster.waybill('check').catch((error) => {
    findings.push({ rule: 'waybill check', detail: (error.stdout || error.stderr).trim().slice(0, 2000) });
  });
  return { findings, summary: summarise(evidence, { ...cluster, struck, struckInStores, findings }) };
}
