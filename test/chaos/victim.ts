import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Service, WatchOptions } from '../../cli/processes/child.ts';
import { persist } from './timeouts.ts';

interface Options {
  kind: string;
  name: string;
  start(watch: WatchOptions): Promise<Service>;
  kill?: (service: Service) => Promise<void>;
  logFile: string;
  crashes: string[];
}

/** A process that is there to be killed, and is started again as a service manager would. */
export function victim({ kind, name, start, kill = (service) => service.kill(), logFile, crashes }: Options) {
  const stopping = new AbortController();
  const onOutput = (line: string) => appendFileSync(logFile, `${line}\n`);
  const killedOnPurpose = new Set<Service>();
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

  return {
    kind,
    name,
    ready: running,
    isUp: () => running,
    /** Waits for it to be up, and kills it. It is back some time after `downMs`. */
    async kill(downMs: number) {
      const service = await running;
      killedOnPurpose.add(service);
      await kill(service);
      onOutput(`--- killed at ${new Date().toISOString()}`);
      restart(downMs);
    },
    async stop() {
      stopping.abort();
      await running.then((service) => service.exited).catch(() => {});
    },
  };
}

export type Victim = ReturnType<typeof victim>;

/** Each of PostgreSQL's processes has a group of its own. Their parent is frozen first, so that it neither adds nor reaps one. */
export async function killWithChildren(server: Service): Promise<void> {
  process.kill(server.pid, 'SIGSTOP');
  for (const pid of childrenOf(server.pid)) process.kill(pid, 'SIGKILL');
  await server.kill();
}

function childrenOf(pid: number): number[] {
  const list =
    process.platform === 'linux'
      ? readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
      : execFileSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' });
  return (list.match(/\d+/g) ?? []).map(Number);
}
