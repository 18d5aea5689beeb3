/** What this subject needs of suppliers' servers, which gateways/file-servers.ts provides, and how it reports on them. */
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Vault } from '../../foundation/credentials/vault.ts';
import type { Database } from '../../foundation/database/connection.ts';
import { Refusal } from '../../foundation/refusal.ts';

export interface FileFacts {
  size: number;
  modifiedAt: Date;
}

export interface Sftp {
  list(folder: string): Promise<(FileFacts & { name: string })[]>;
  stat(path: string): Promise<FileFacts | undefined>;
  realPath(path: string): Promise<string>;
  download(path: string, to: string, maxBytes: number): Promise<void>;
  upload(path: string, content: Buffer): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  makeFolder(path: string): Promise<void>;
  close(): void;
}

export interface Servers {
  download(download: {
    url: string;
    login?: { username: string; password: string } | undefined;
    to: string;
    maxBytes: number;
    timeoutMs: number;
  }): Promise<Date | undefined>;
  openSftp(login: { host: string; port: number; username: string; hostKey: string | null }): Promise<Sftp>;
  privateKeyProblem(privateKey: string, passphrase: string | undefined): Promise<string | undefined>;
  allows(address: string): boolean;
}

export interface FileServices {
  db: Database;
  vault: Vault;
  fileServers: Servers;
  sendsMail: boolean;
}

/** How long a file must have stayed the same before it is taken to be whole. */
export const SETTLE_MS = 60_000;

export interface Failure {
  /** Fit for the connection's log. */
  summary: string;
  isRetryable: boolean;
}

/** Nothing for a fault of Waybill's own. */
export function failureIn(error: unknown): Failure | undefined {
  if (error instanceof Refusal) return { summary: error.message, isRetryable: false };
  if (!(error instanceof Error && 'isRetryable' in error)) return undefined;
  return { summary: `${error.message}.`, isRetryable: error.isRetryable === true };
}

export function isSameFile(one: FileFacts | undefined, other: FileFacts): boolean {
  return one?.size === other.size && one.modifiedAt.getTime() === other.modifiedAt.getTime();
}

export async function withScratchFile<Result>(use: (path: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'waybill-exchange-'));
  return use(join(folder, 'file')).finally(() => rm(folder, { recursive: true, force: true }));
}

/** Text that stops without a line break may have been cut off. A workbook that has been cannot be opened at all. */
export async function endsMidLine(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const twoBytesAt = async (position: number): Promise<string> =>
      (await file.read(Buffer.alloc(2), 0, 2, position)).buffer.toString('latin1');
    return size > 1 && (await twoBytesAt(0)) !== 'PK' && !/[\r\n]\0?$/.test(await twoBytesAt(size - 2));
  } finally {
    await file.close();
  }
}
