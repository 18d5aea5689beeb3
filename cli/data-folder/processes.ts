// The register lists the processes that use a data folder, a file each. An entry counts only while the very process that
// it describes is alive, so a crash leaves no lock to clear, and a reused process id is never taken for one of ours.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from '../processes/inspect.ts';

/**
 * `tenant` is the Waybill process that holds the folder's lock, and `child` is one that it started. Both are file
 * suffixes.
 */
export type ProcessKind = 'tenant' | 'child';

export function registerProcess(folder: string, kind: ProcessKind, pid: number): void {
  mkdirSync(join(folder, 'processes'), { recursive: true, mode: 0o700 });
  writeFileSync(entry(folder, kind, pid), fingerprint(folder, pid) ?? '');
}

export function unregisterProcess(folder: string, kind: ProcessKind, pid: number): void {
  rmSync(entry(folder, kind, pid), { force: true });
}

/** The ids in the register, whether or not they still live. */
export function registeredProcesses(folder: string, kind: ProcessKind): number[] {
  const register = join(folder, 'processes');
  const names = existsSync(register) ? readdirSync(register) : [];
  return names.filter((name) => name.endsWith(`.${kind}`)).map((name) => Number.parseInt(name, 10));
}

export function isAlive(folder: string, kind: ProcessKind, pid: number): boolean {
  try {
    return readFileSync(entry(folder, kind, pid), 'utf8') === fingerprint(folder, pid);
  } catch (error) {
    if (error instanceof Error && 'code' in error && error.code === 'ENOENT') return false;
    throw error;
  }
}

function entry(folder: string, kind: ProcessKind, pid: number): string {
  return join(folder, 'processes', `${pid}.${kind}`);
}

/**
 * The process's start time and the folder's inode. The folder is included so that a copy of a running shop's folder has
 * no claim on that shop's processes.
 */
function fingerprint(folder: string, pid: number): string | undefined {
  const live = inspect(pid);
  const { dev, ino } = statSync(folder, { bigint: true });
  return live && `${live.startedAt} ${dev}:${ino}`;
}
