// The worker as `waybill start` runs it. It reads where the servers are from its input.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { runWorker } from './commands/worker.ts';
import { readConfig } from './config.ts';
import { runToExit } from './terminal.ts';

// The input closes when the parent dies. Its servers go with it, so there is nothing to finish.
const input = createInterface({ input: process.stdin }).on('close', () => process.exit(1));

await runToExit(async () => {
  const [line] = await once(input, 'line');
  await runWorker(readConfig(), JSON.parse(line));
}, console.log);
