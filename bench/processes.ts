/** What the shop's processes use, read from Linux's /proc. */
import { readdirSync, readFileSync } from 'node:fs';

export type Usage = Record<'web' | 'worker' | 'temporal' | 'postgres', number>;

/** Resident MiB. PostgreSQL is left out, since its processes share most of theirs. */
export function memoryOf(web: number): Omit<Usage, 'postgres'> {
  const { worker, temporal } = familyOf(web);
  const resident = (pid: number): number => Math.round(Number(/VmRSS:\s+(\d+)/.exec(read(pid, 'status'))?.[1]) / 1024);
  return { web: resident(web), worker: resident(worker), temporal: resident(temporal) };
}

/** Milliseconds of CPU so far. */
export function cpuOf(web: number): Usage {
  const { worker, temporal, postgres } = familyOf(web);
  const backends = childrenOf(postgres).reduce((sum, pid) => sum + timesOf(pid).own, timesOf(postgres).ofEnded);
  return { web: timesOf(web).own, worker: timesOf(worker).own, temporal: timesOf(temporal).own, postgres: backends };
}

function familyOf(web: number): Omit<Usage, 'web'> {
  function like(command: RegExp): number {
    const child = childrenOf(web).find((pid) => command.test(read(pid, 'cmdline')));
    if (!child) throw new Error(`The shop has no process like ${command}`);
    return child;
  }
  return { worker: like(/supervised-worker/), temporal: like(/start-dev/), postgres: like(/bin\/postgres/) };
}

function childrenOf(pid: number): number[] {
  return readdirSync(`/proc/${pid}/task`).flatMap((task) =>
    read(pid, `task/${task}/children`).split(' ').filter(Boolean).map(Number),
  );
}

function timesOf(pid: number): { own: number; ofEnded: number } {
  const [user = 0, system = 0, endedUser = 0, endedSystem = 0] = (read(pid, 'stat').split(') ').at(-1) ?? '')
    .split(' ')
    .slice(11, 15)
    .map(Number);
  return { own: 10 * (user + system), ofEnded: 10 * (endedUser + endedSystem) };
}

/** A process may end between being listed and being read. */
function read(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}
