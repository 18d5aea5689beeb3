import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { lowerPriority } from './priority.ts';

const STOP_WITHIN_MS = 15_000;
const READY_WITHIN_MS = 300_000;
const LINES_KEPT = 20;

/** How a child process is run and monitored. */
export interface WatchOptions {
  /** Gives way to other processes when the CPU is short. */
  background?: boolean;
  /** Stops the process, ready or not. */
  signal?: AbortSignal;
  onSpawn?: (pid: number) => void;
  onOutput?: (line: string) => void;
}

export interface Service {
  pid: number;
  /** Resolves, with the cause in words, once the process is gone. */
  exited: Promise<string>;
  /** Sends SIGINT, then SIGKILL if the process does not end in time, and waits. */
  stop(): Promise<void>;
  /** Ends the process as a crash would, and waits. */
  kill(): Promise<void>;
}

export interface Child extends Service {
  process: ChildProcess;
  /** Waits for a line of output. Rejects with the process's last error or line of output if it ends first. */
  says(pattern: RegExp): Promise<void>;
  /** Waits for the process to end, and rejects unless its exit code is 0. */
  succeeds(): Promise<void>;
}

type ChildOptions = WatchOptions & Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid' | 'stdio'>;

/**
 * Starts a process that ends on SIGINT and never outlives this one.
 * It has its own process group, so that Ctrl-C reaches only the parent, which stops things in order.
 */
export async function spawnChild(name: string, [command, ...args]: Command, options: ChildOptions): Promise<Child> {
  const { background, signal, onSpawn, onOutput, ...spawnOptions } = options;
  signal?.throwIfAborted();
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...spawnOptions, ...DETACHED });
  const { pid } = child;
  if (pid === undefined) throw new Error(`${name} could not be run: ${(await once(child, 'error'))[0].message}`);
  if (background) lowerPriority(pid);
  const stopWatchdog = stopWithParent(pid);
  onSpawn?.(pid);

  const lines: string[] = [];
  const listeners = new Set([onOutput]);
  for (const input of [child.stdout, child.stderr]) {
    if (!input) continue;
    createInterface({ input }).on('line', (line) => {
      if (line.trim() && lines.push(line) > LINES_KEPT) lines.shift();
      for (const listener of listeners) listener?.(line);
    });
  }

  const exited = new Promise<string>((resolve) => {
    child.on('close', (code, killedBy) => resolve(killedBy ?? lastErrorLine(lines) ?? `exit code ${code}`));
  }).finally(() => {
    signal?.removeEventListener('abort', stop);
    return stopWatchdog();
  });
  signal?.addEventListener('abort', stop);

  async function stop(): Promise<void> {
    if (!child.killed) child.kill('SIGINT');
    const killTimer = setTimeout(kill, STOP_WITHIN_MS);
    await exited;
    clearTimeout(killTimer);
  }

  async function kill(): Promise<void> {
    child.kill('SIGKILL');
    await exited;
  }

  async function says(pattern: RegExp): Promise<void> {
    const giveUp = setTimeout(kill, READY_WITHIN_MS);
    const cause = await new Promise<string | undefined>((resolve) => {
      if (lines.some((line) => pattern.test(line))) resolve(undefined);
      listeners.add((line) => pattern.test(line) && resolve(undefined));
      void exited.then(resolve);
    });
    clearTimeout(giveUp);
    if (cause) throw new Error(`${name} did not start: ${cause}`);
  }

  async function succeeds(): Promise<void> {
    const cause = await exited;
    if (child.exitCode !== 0) throw new Error(`${name} failed: ${cause}`);
  }

  return { pid, process: child, exited, stop, kill, says, succeeds };
}

type Command = [string, ...string[]];

const DETACHED = { detached: process.platform !== 'win32', windowsHide: true };

/** Leaves a shell waiting on a pipe from this process. However this process dies, the pipe closes and the shell stops `pid`. */
function stopWithParent(pid: number): () => Promise<unknown> {
  // Windows ends the children of a Node process with it.
  if (process.platform === 'win32') return async () => {};
  const shell = spawn('/bin/sh', ['-c', 'read -r _; kill -INT "$1"', 'waybill-tether', String(pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  const gone = new Promise((resolve) => shell.on('exit', resolve).on('error', resolve));
  return () => {
    shell.kill('SIGKILL');
    return gone;
  };
}

function lastErrorLine(lines: string[]): string | undefined {
  return (lines.findLast((line) => /\b(fatal|panic|error)\b/i.test(line)) ?? lines.at(-1))?.trim();
}
