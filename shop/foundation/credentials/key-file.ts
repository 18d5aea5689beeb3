import { randomBytes, randomUUID } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { conflict } from '../refusal.ts';

export const MIN_KEY_LENGTH = 32;

export async function readKeyFile(file: string): Promise<string | undefined> {
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw unusable(file, `cannot be read (${codeOf(error)})`);
  });
  const key = text?.trim();
  if (key !== undefined && key.length < MIN_KEY_LENGTH) throw unusable(file, 'is too short to be a key');
  return key;
}

/** The file appears whole, and of processes that make it at once, all end up with the first one's key. */
export async function makeKeyFile(file: string): Promise<string | undefined> {
  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
    await link(draft, file).finally(() => rm(draft));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw unusable(file, `cannot be made (${codeOf(error)})`);
  }
  return readKeyFile(file);
}

function unusable(file: string, why: string): Error {
  return conflict(`The key for credentials, ${file}, ${why}. Fix that, or set WAYBILL_CREDENTIALS_KEY on the server.`);
}

function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
