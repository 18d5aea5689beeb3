import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from '../processes/inspect.ts';
import { progress } from '../terminal.ts';
import { isAlive, registeredProcesses, registerProcess, unregisterProcess } from './processes.ts';
import { type Running, readRunning, removeRunning } from './running.ts';

const WAIT_FOR_LOCK_MS = 60_000;
const WAIT_FOR_LEFTOVER_MS = 10_000;

/** Exclusive use of a data folder. */
export interface FolderLock {
  /** Notes a process started on the folder, so that the lock's next holder can end it if this one is killed. */
  onSpawn(pid: number): void;
  release(): void;
}

/**
 * Locks the folder, or returns the shop that runs on it. Waits if the lock's holder is starting, stopping or running a
 * short command.
 */
export async function lockFolder(folder: string): Promise<FolderLock | Running> {
  const deadline = Date.now() + WAIT_FOR_LOCK_MS;
  for (let attempt = 1; ; attempt++) {
    const running = await readRunning(folder);
    if (running) return running;
    // Each process registers before it checks for others, so of two that come at once, at least one sees the other and
    // backs off.
    registerProcess(folder, 'tenant', process.pid);
    const rival = registeredProcesses(folder, 'tenant').find(
      (pid) => pid !== process.pid && isAlive(folder, 'tenant', pid),
    );
    if (rival === undefined) return takeLock(folder);
    unregisterProcess(folder, 'tenant', process.pid);
    if (Date.now() > deadline) throw new Error(`${folder} is in use by another Waybill command (process ${rival}).`);
    if (attempt === 10) progress(`Waiting for process ${rival}, which is using ${folder}`);
    await sleep(50 + Math.random() * 100);
  }
}

async function takeLock(folder: string): Promise<FolderLock> {
  await removeRunning(folder);
  await Promise.all(registeredProcesses(folder, 'child').map((pid) => endLeftover(folder, pid)));
  // A new entry is empty for an instant, so only the entries of processes that no longer exist are cleared.
  for (const pid of registeredProcesses(folder, 'tenant')) if (!inspect(pid)) unregisterProcess(folder, 'tenant', pid);

  function forgetEnded(): void {
    for (const pid of registeredProcesses(folder, 'child'))
      if (!isAlive(folder, 'child', pid)) unregisterProcess(folder, 'child', pid);
  }
  return {
    onSpawn(pid) {
      registerProcess(folder, 'child', pid);
      forgetEnded();
    },
    release() {
      forgetEnded();
      unregisterProcess(folder, 'tenant', process.pid);
    },
  };
}

async function endLeftover(folder: string, pid: number): Promise<void> {
  for (const signal of ['SIGINT', 'SIGKILL']) {
    if (!isAlive(folder, 'child', pid)) return;
    try {
      process.kill(pid, signal);
    } catch {
      // The process has just exited, or is another user's. The wait below shows which.
    }
    const deadline = Date.now() + WAIT_FOR_LEFTOVER_MS;
    while (isAlive(folder, 'child', pid) && Date.now() < deadline) await sleep(25);
  }
  if (isAlive(folder, 'child', pid))
    throw new Error(`Process ${pid}, left by an earlier start on ${folder}, will not end.`);
}
