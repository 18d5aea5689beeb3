import type { Repetition } from '../../shop/foundation/queues/repeat.ts';
import type { TemporalLink } from './connected.ts';

const HEAD_START_MS = 1000;

/** No page needs Temporal's client, which is slow to load. So it waits until the site has opened, or a decision wants it. */
export function linkToTemporal(link: TemporalLink): Repetition {
  let started: Promise<Repetition> | undefined;
  let stopped = false;
  const timer = setTimeout(nudge, HEAD_START_MS);

  function nudge(): void {
    if (stopped) return;
    started ??= import('./connected.ts').then(({ startConnected }) => startConnected(link));
    void started.then((connected) => connected.nudge());
  }

  return {
    nudge,
    async stop() {
      stopped = true;
      clearTimeout(timer);
      await (await started)?.stop();
    },
  };
}
