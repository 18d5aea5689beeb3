import { type ReplayHistoriesIterable, Worker } from '@temporalio/worker';
import type { Logger } from 'pino';
import { installRuntime } from './runtime.ts';

export interface Replayed {
  count: number;
  failures: { workflowId: string; error: Error }[];
}

/** Runs histories through workflow code, to learn whether it could carry them on. No activity runs. */
export async function replayHistories(
  histories: ReplayHistoriesIterable,
  options: { workflowBundlePath: string; log: Logger; onProgress?: (count: number) => void },
): Promise<Replayed> {
  installRuntime(options.log);
  const replayed: Replayed = { count: 0, failures: [] };
  const workflowBundle = { codePath: options.workflowBundlePath };
  for await (const { workflowId, error } of Worker.runReplayHistories({ workflowBundle }, histories)) {
    if (error) replayed.failures.push({ workflowId, error });
    replayed.count++;
    options.onProgress?.(replayed.count);
  }
  return replayed;
}
