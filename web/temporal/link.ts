import type { Repetition } from '../../shop/foundation/queues/repeat.ts';
import type { TemporalLink } from './connected.ts';

const LOAD_DELAY_MS = 1000;

/** No page needs Temporal's client, which is slow to load. So it is loaded after a delay, or at the first `nudge`. */
export function linkToTemporal(link: TemporalLink): Repetition {
  let started: Promise<Repetition> | undefined;
  let stopped = false;
  const timer = setTimeout(nudge, LOAD_DELAY_MS);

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
