import { readdirSync, writeFileSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

/** About a sixth of a normal share of a busy CPU: shoppers come first, and orders still move. */
const NICER_BY = 8;
const NICEST = 19;

/** Makes a process that has just been spawned give way to others. Where the system refuses, it runs as it is. */
export function lowerPriority(pid: number): void {
  const priority = Math.min(getPriority() + NICER_BY, NICEST);
  try {
    setPriority(pid, priority);
    if (process.platform !== 'linux') return;
    // Linux keeps a priority for each thread, which later threads inherit, and may weigh whole sessions first.
    for (const thread of readdirSync(`/proc/${pid}/task`)) setPriority(Number(thread), priority);
    writeFileSync(`/proc/${pid}/autogroup`, String(priority));
  } catch {}
}
