import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Service, WatchOptions } from '../../cli/processes/child.ts';
import { persist } from './timeouts.ts';

interface Options {
  kind: string;
  name: string;
  start(watch: WatchOptions): Promise<Service>;
  /** Each of PostgreSQL's processes has a group of its own, and must be signalled by itself. */
  hasChildren: boolean;
  logFile: string;
  crashes: string[];
}

/** A process that is there to be killed or frozen, and is started again as a service manager would. */
export function victim({ kind, name, start, hasChildren, logFile, crashes }: Options) {
  const stopping = new AbortController();
  const onOutput = (line: string) => appendFileSync(logFile, `${line}\n`);
  const killedOnPurpose = new Set<Service>();
  let thaw: (() => void) | undefined;
  let running = launch();

  async function launch() {
    const service = await start({ onOutput, signal: stopping.signal });
    void service.exited.then((cause) => {
      if (killedOnPurpose.has(service) || stopping.signal.aborted) return;
      crashes.push(`${name} ended by itself: ${cause}`);
      restart(0);
    });
    return service;
  }

  /** A role refuses to start while PostgreSQL is down, so it may take several tries. */
  function restart(afterMs: number) {
    running = sleep(afterMs).then(() => persist(`${name} to start`, async () => stopping.signal.aborted || launch()));
    running.catch((error) => crashes.push(error.message));
  }

  /** Suspends the parent first, so that it neither adds nor reaps a child. Answers with all that it suspended. */
  function suspend({ pid }: Service): number[] {
    signal(pid, 'SIGSTOP');
    const children = hasChildren ? childrenOf(pid) : [];
    for (const child of children) signal(child, 'SIGSTOP');
    return [...children, pid];
  }

  return {
    kind,
    name,
    ready: running,
    isUp: () => running,
    /** Waits for it to be up, and kills it. It is back some time after `downMs`. */
    async kill(downMs: number) {
      const service = await running;
      killedOnPurpose.add(service);
      if (hasChildren) for (const pid of suspend(service)) signal(pid, 'SIGKILL');
      await service.kill();
      thaw = undefined;
      onOutput(`--- killed at ${new Date().toISOString()}`);
      restart(downMs);
    },
    isFrozen: () => thaw !== undefined,
    /** Waits for it to be up, and suspends it for so long, or until it is killed. */
    async freeze(ms: number) {
      const service = await running;
      if (thaw || killedOnPurpose.has(service)) return;
      const pids = suspend(service);
      onOutput(`--- frozen at ${new Date().toISOString()} for ${ms} ms`);
      const resume = () => {
        thaw = undefined;
        for (const pid of pids) signal(pid, 'SIGCONT');
      };
      thaw = resume;
      await Promise.race([sleep(ms, undefined, { ref: false }), service.exited]);
      if (thaw === resume && !killedOnPurpose.has(service)) resume();
    },
    async stop() {
      thaw?.();
      stopping.abort();
      await running.then((service) => service.exited).catch(() => {});
    },
  };
}

export type Victim = ReturnType<typeof victim>;

/** A child may have ended since it was listed. */
function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

function childrenOf(pid: number): number[] {
  const list =
    process.platform === 'linux'
      ? readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
      : execFileSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' });
  return (list.match(/\d+/g) ?? []).map(Number);
}
