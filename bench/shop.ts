/** A real `waybill start` on a data folder of its own, with its embedded servers and their durability as shipped. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import type { Running } from '../cli/data-folder/running.ts';
import { freePort } from '../cli/embedded/ports.ts';
import { temporalClient } from '../gateways/temporal.ts';
import { connect, type Database } from '../shop/foundation/database/connection.ts';
import { packageFile } from '../shop/foundation/package-files.ts';
import { type Api, api, send } from './http.ts';

const WAYBILL = packageFile('cli/waybill.js');

export interface BenchShop extends Running {
  /** From launch until the first page was served, and until the worker and Temporal were ready too. */
  servedAfterMs: number;
  readyAfterMs: number;
  db: Database;
  temporal: Client;
  api: Api;
  stop(): Promise<void>;
}

export async function startShop(folder: string): Promise<BenchShop> {
  const port = await freePort();
  const { PATH, HOME, XDG_CACHE_HOME, NODE_OPTIONS } = process.env;
  const env = { PATH, HOME, XDG_CACHE_HOME, NODE_OPTIONS, PORT: String(port), WAYBILL_DATA_DIR: folder };
  const launched = performance.now();
  const child = spawn(process.execPath, [WAYBILL, 'start'], { env, stdio: ['ignore', 'ignore', 'inherit'] });
  const exited = once(child, 'exit');
  process.on('exit', () => child.kill());

  async function elapsedUntil(condition: () => Promise<boolean> | boolean): Promise<number> {
    while (!(await condition())) {
      if (child.exitCode !== null || performance.now() - launched > 300_000) throw new Error('The shop did not start');
      await sleep(25);
    }
    return Math.round(performance.now() - launched);
  }

  const serves = (): Promise<boolean> =>
    send(`http://127.0.0.1:${port}/products`).then(
      ({ status }) => status === 200,
      () => false,
    );
  const servedAfterMs = await elapsedUntil(serves);
  const readyAfterMs = await elapsedUntil(() => existsSync(join(folder, 'running.json')));
  const running: Running = JSON.parse(readFileSync(join(folder, 'running.json'), 'utf8'));
  const db = connect(running.databaseUrl, 2);
  const temporal = temporalClient({ address: running.temporalAddress, namespace: 'default', taskQueue: 'waybill' });
  const token = execFileSync(process.execPath, [WAYBILL, 'token', '--owner'], { env, encoding: 'utf8' }).trim();
  return {
    ...running,
    ...{ servedAfterMs, readyAfterMs, db, temporal },
    api: api(running.url, token),
    async stop() {
      await Promise.all([db.end(), temporal.connection.close()]);
      child.kill();
      await exited;
    },
  };
}
