import { setTimeout as sleep } from 'node:timers/promises';
import { describe } from '../terminal.ts';
import type { Service } from './child.ts';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 10_000;

export interface Supervised<Started> {
  /** The first start. If that fails, there is no other. */
  ready: Promise<Started>;
  stop(): Promise<void>;
}

/** Starts the service, which must end when `signal` aborts. `first` is there on a restart, to take its ports from. */
type Start<Started> = (signal: AbortSignal, first?: Started) => Promise<Started>;

/** Keeps a service running until told to stop, pausing longer each time that it dies soon after starting. */
export function supervise<Started extends Service>(
  name: string,
  start: Start<Started>,
  report: (trouble: string) => void,
): Supervised<Started> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const ready = start(signal);
  // A failed first start is reported by whoever waits for `ready`.
  const ended = ready.then(keepRunning, () => {});

  async function keepRunning(first: Started): Promise<void> {
    let cause = await first.exited;
    let pause = FIRST_PAUSE_MS;
    while (!signal.aborted) {
      report(`${name} stopped (${cause}) and is being restarted`);
      const since = Date.now() + pause;
      cause = await sleep(pause, undefined, { signal })
        .then(() => start(signal, first))
        .then((service) => service.exited, describe);
      pause = Date.now() - since > LONGEST_PAUSE_MS ? FIRST_PAUSE_MS : Math.min(pause * 2, LONGEST_PAUSE_MS);
    }
  }

  return {
    ready,
    stop() {
      stopping.abort();
      return ended;
    },
  };
}
