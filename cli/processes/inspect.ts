import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

export interface LiveProcess {
  program: string;
  /** When it started, which distinguishes it from any other process that has had, or will have, its id. */
  startedAt: string;
}

/** What runs under a process id now, if anything does. A zombie does not. */
export function inspect(pid: number): LiveProcess | undefined {
  if (!Number.isInteger(pid) || pid <= 0) return undefined;
  if (process.platform === 'linux') return fromProc(pid);
  return process.platform === 'win32' ? fromPowerShell(pid) : fromPs(pid);
}

function fromProc(pid: number): LiveProcess | undefined {
  try {
    const [, program = '', rest = ''] = /\((.*)\) (.*)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    const fields = rest.split(' ');
    const [state, threads, startTick] = [fields[0], fields[17], fields[19]];
    // The first thread of a dying process turns zombie while the others still hold its ports and files.
    if (state === 'Z' && Number(threads) <= 1) return undefined;
    return { program, startedAt: `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${startTick}` };
  } catch {
    return undefined;
  }
}

function fromPs(pid: number): LiveProcess | undefined {
  const { stdout } = spawnSync('/bin/ps', ['-o', 'state=,lstart=,comm=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
  });
  const [, startedAt, program] = /^\s*[^Z\s]\S*\s+(.{24})\s+(.+)/.exec(stdout ?? '') ?? [];
  return startedAt && program ? { program, startedAt } : undefined;
}

function fromPowerShell(pid: number): LiveProcess | undefined {
  const script = `Get-Process -Id ${pid} | ForEach-Object { $_.StartTime.ToFileTimeUtc(); $_.Name }`;
  const { stdout } = spawnSync('powershell', ['-NoProfile', '-Command', script], { encoding: 'utf8' });
  const [startedAt, program] = (stdout ?? '').split(/\r?\n/);
  return startedAt && program ? { program, startedAt } : undefined;
}
