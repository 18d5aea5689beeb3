export interface Repetition {
  /** Runs the task now, or again as soon as it has finished. */
  nudge(): void;
  stop(): Promise<void>;
}

interface Options {
  name: string;
  /** Milliseconds between runs. */
  every: number;
  log: { warn(detail: object, message: string): void };
}

/**
 * Runs a background task over and over, never twice at once. A task that returns true has more to do, and runs again.
 * A failure is logged once, until the task has worked again.
 */
export function repeat(task: () => Promise<boolean | undefined>, { name, every, log }: Options): Repetition {
  let stopped = false;
  let nudged = false;
  let failing = false;
  let wake = (): void => {};

  async function run(): Promise<void> {
    while (!stopped) {
      nudged = false;
      const more = await attempt();
      if (!stopped && (failing || !(more || nudged))) await pause();
    }
  }

  async function attempt(): Promise<boolean | undefined> {
    try {
      const more = await task();
      failing = false;
      return more;
    } catch (error) {
      if (!failing && !stopped) log.warn({ err: error }, `The ${name} failed and will keep trying`);
      failing = true;
      return false;
    }
  }

  function pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, every);
      wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  const running = run();
  return {
    nudge() {
      nudged = true;
      if (!failing) wake();
    },
    stop() {
      stopped = true;
      wake();
      return running;
    },
  };
}
