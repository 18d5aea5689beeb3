import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ifMissing, writeAtomically } from '../disk.ts';
import { isAlive } from './processes.ts';

/** What `waybill start` tells other commands and programs, once it is ready. */
export interface Running {
  pid: number;
  url: string;
  databaseUrl: string;
  temporalAddress: string;
  /** Null for an outside Temporal whose UI we were not told of. */
  temporalUiUrl: string | null;
}

export function writeRunning(folder: string, running: Running): Promise<void> {
  return writeAtomically(runningFile(folder), `${JSON.stringify(running, null, 2)}\n`, 0o600);
}

/** The shop that runs on this folder now. A file left by a killed one does not count. */
export async function readRunning(folder: string): Promise<Running | undefined> {
  const text = await readFile(runningFile(folder), 'utf8').catch(ifMissing);
  const running: Running | undefined = text ? JSON.parse(text) : undefined;
  return running && isAlive(folder, 'tenant', running.pid) ? running : undefined;
}

export function removeRunning(folder: string): Promise<void> {
  return rm(runningFile(folder), { force: true });
}

function runningFile(folder: string): string {
  return join(folder, 'running.json');
}
