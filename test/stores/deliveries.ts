/** How either stand-in's webhooks travel: to loopback only, and through whatever faults are set. */
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultList } from './faults.ts';

export const isLoopback = (url: string) => ['127.0.0.1', 'localhost'].includes(URL.parse(url)?.hostname ?? '');

export function deliveries(faults: FaultList) {
  const pending = new Set<Promise<unknown>>();
  const stopped = new AbortController();
  // Every delivery that is waiting listens to it.
  setMaxListeners(0, stopped.signal);
  let held: (() => Promise<void>)[] = [];

  const pause = (ms: number) => sleep(ms, undefined, { signal: stopped.signal }).catch(() => {});

  function track(work: Promise<unknown>): void {
    pending.add(work);
    work.finally(() => pending.delete(work));
  }

  return {
    pause,
    isStopped: () => stopped.signal.aborted,
    stop: () => stopped.abort(),

    /** Gives the answer's status, or 0 if there was none. It follows no redirect. */
    async post(url: string, headers: Record<string, string>, body: string, timeoutMs: number): Promise<number> {
      if (!isLoopback(url) || stopped.signal.aborted) return 0;
      const signal = AbortSignal.timeout(timeoutMs);
      const answer = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal }).catch(() => null);
      await answer?.body?.cancel().catch(() => {});
      return answer?.status ?? 0;
    },

    /** Runs `send` once, unless a fault drops, repeats, holds or delays it. */
    start(send: () => Promise<void>): void {
      const fault = faults.strike(['drop_webhook', 'repeat_webhook', 'hold_webhook', 'delay_webhook']);
      if (fault?.kind === 'hold_webhook') held.push(send);
      else if (fault?.kind === 'delay_webhook') track(pause(fault.ms ?? 1000).then(send));
      else if (fault?.kind === 'repeat_webhook') track(send().then(send));
      else if (!fault) track(send());
    },

    /** Newest first. */
    releaseHeld(): void {
      track(held.reduceRight((before, send) => before.then(send), Promise.resolve()));
      held = [];
    },

    async delivered(): Promise<void> {
      while (pending.size > 0) await Promise.all(pending);
    },
  };
}

export type Deliveries = ReturnType<typeof deliveries>;
