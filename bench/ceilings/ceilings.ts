/** How fast the stack goes with no shop in it, on the shop's own PostgreSQL and Temporal. */
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { EventEmitter, on, once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { product } from '../catalog.ts';
import { send } from '../http.ts';
import { measure, pick, type Rate, type Timing } from '../load.ts';
import type { BenchShop } from '../shop.ts';
import { PRODUCTS } from '../stock.ts';

const here = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

export async function bareRoute({ databaseUrl }: BenchShop, timing: Timing): Promise<Rate> {
  const server = fork(here('route-server.ts'), [databaseUrl]);
  const [url] = await once(server, 'message');
  return measure(async () => {
    const { slug, name } = product(pick(PRODUCTS), PRODUCTS);
    assert((await send(`${url}/products/${slug}`)).body.includes(name));
  }, timing).finally(() => server.kill());
}

export async function bareWorkflow({ temporal, temporalAddress }: BenchShop, timing: Timing): Promise<Rate> {
  Runtime.install({ logger: new DefaultLogger('ERROR') });
  const steps = new EventEmitter().setMaxListeners(0);
  const connection = await NativeConnection.connect({ address: temporalAddress });
  const worker = await Worker.create({
    connection,
    taskQueue: 'bare',
    workflowsPath: here('bare-workflow.ts'),
    activities: { step: async (id: string) => void steps.emit(id) },
  });

  async function run(): Promise<void> {
    const id = randomUUID();
    const taken = on(steps, id);
    const workflow = await temporal.workflow.start('bare', { taskQueue: 'bare', workflowId: id, args: [id] });
    // As a supplier would: the first answer once it has been asked, and the second once the card is authorised.
    for (const awaited of [2, 1]) {
      for (let i = 0; i < awaited; i++) await taken.next();
      await workflow.signal('go');
    }
    await taken.return?.();
    await workflow.result();
  }

  return worker.runUntil(() => measure(run, timing)).finally(() => connection.close());
}
