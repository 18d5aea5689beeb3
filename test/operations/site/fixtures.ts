import { onTestFinished, vi } from 'vitest';
import { readConfig } from '../../../cli/config.ts';
import { createLog } from '../../../cli/log.ts';
import { startWeb } from '../../../web/server.ts';
import type { TestShop } from '../../support/shop.ts';

export const METRICS_TOKEN = 'a-token-for-the-tests';

export function until<Result>(check: () => Result | Promise<Result>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 50 });
}

/** The product's log, kept in `lines`. */
export function keptLog(env = {}) {
  const lines: string[] = [];
  return { lines, log: createLog(readConfig(env), 'web', { write: (line) => void lines.push(line) }) };
}

/** Another site on the shop's database, with these variables, until the test ends. */
export async function anotherSite(shop: TestShop, env = {}, more = {}) {
  const { operations, publicUrl } = readConfig({ METRICS_TOKEN, ...env });
  const { lines, log } = keptLog(env);
  const where = { databaseUrl: shop.databaseUrl, temporal: shop.temporal.settings, host: '127.0.0.1', port: 0 };
  const web = await startWeb({ ...operations, ...where, publicUrl, sendsMail: false, log, ...more });
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= web.close());
  onTestFinished(async () => {
    await close();
    await shop.db`update shop set url = ${shop.url}`;
  });
  const url = more.port ? `http://127.0.0.1:${more.port}` : web.url;

  async function get(path: string, init: RequestInit = {}) {
    const response = await fetch(url + path, { redirect: 'manual', ...init });
    return { status: response.status, headers: response.headers, text: await response.text() };
  }
  /** Each sample's value, by its name with its labels. */
  async function metrics() {
    const { text } = await get('/metrics', { headers: { authorization: `Bearer ${METRICS_TOKEN}` } });
    return Object.fromEntries([...text.matchAll(/^(\w.*) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]));
  }
  return { url, lines, get, metrics, close };
}

/** Holds up every visitor who has a basket, until the function that it gives is called. */
export async function lockBaskets({ db }: TestShop) {
  const connection = await db.reserve();
  await connection`begin`;
  await connection`lock table baskets`;
  let unlocking: Promise<void> | undefined;
  const unlock = () => (unlocking ??= connection`rollback`.then(() => connection.release()));
  onTestFinished(unlock);
  return unlock;
}
