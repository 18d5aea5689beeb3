import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { writeAtomically } from '../disk.ts';

export const TEMPORAL_VERSION = '1.9.1';
export const TEMPORAL_PROGRAM = process.platform === 'win32' ? 'temporal.exe' : 'temporal';
/** Without this the server reports to Temporal's own hosts. */
export const NO_VERSION_CHECK = { TEMPORAL_VERSION_CHECK_DISABLED: '1' };

export interface TemporalCliOptions {
  /** WAYBILL_TEMPORAL_CLI */
  executable?: string | undefined;
  /** XDG_CACHE_HOME */
  cacheHome?: string | undefined;
  /** WAYBILL_TEMPORAL_DOWNLOAD_URL */
  downloadUrl?: string | undefined;
  signal?: AbortSignal;
  onProgress?: (message: string) => void;
}

/** The Temporal CLI, which holds the server and its UI: from the setting, the cache or PATH, else downloaded. */
export async function temporalCli(options: TemporalCliOptions): Promise<string> {
  const { executable, cacheHome } = options;
  if (executable) {
    if (await isNewEnough(executable)) return executable;
    throw new Error(`WAYBILL_TEMPORAL_CLI: ${executable} is not the Temporal CLI, ${TEMPORAL_VERSION} or later.`);
  }
  const cached = join(
    cacheHome || join(homedir(), '.cache'),
    'waybill',
    `temporal-${TEMPORAL_VERSION}`,
    TEMPORAL_PROGRAM,
  );
  if (existsSync(cached)) return cached;
  if (await isNewEnough(TEMPORAL_PROGRAM)) return TEMPORAL_PROGRAM;

  try {
    const { downloadTemporal } = await import('./temporal-download.ts');
    await writeAtomically(cached, await downloadTemporal(TEMPORAL_VERSION, TEMPORAL_PROGRAM, options), 0o755);
    return cached;
  } catch (cause) {
    throw new Error(
      `The Temporal CLI could not be fetched: ${cause instanceof Error ? cause.message : cause}. Install ${TEMPORAL_VERSION} or later by hand (https://docs.temporal.io/cli) and put it on PATH or in WAYBILL_TEMPORAL_CLI.`,
      { cause },
    );
  }
}

async function isNewEnough(executable: string): Promise<boolean> {
  const env = { ...process.env, ...NO_VERSION_CHECK };
  const answer = await promisify(execFile)(executable, ['--version'], { env }).catch(() => undefined);
  const version = /^temporal version (\d+\.\d+\.\d+)/.exec(answer?.stdout ?? '')?.[1];
  return version !== undefined && version.localeCompare(TEMPORAL_VERSION, 'en', { numeric: true }) >= 0;
}
