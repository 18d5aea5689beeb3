import { spawnSync } from 'node:child_process';
import { lchown, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

export interface SystemAccount {
  uid: number;
  gid: number;
}

const NOBODY = { uid: 65534, gid: 65534 };

/** PostgreSQL refuses to run as root, so root runs it as `postgres`, or else `nobody`. Anyone else runs it as themselves. */
export function postgresAccount(): SystemAccount | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(spawnSync('id', [flag, 'postgres']).stdout ?? 0));
  return uid && gid ? { uid, gid } : NOBODY;
}

/** Gives the account a file or folder that Waybill made, also one that root has since copied back from a backup. */
export async function chownToAccount(path: string, account: SystemAccount | undefined): Promise<void> {
  if (!account) return;
  const found = await stat(path);
  if (found.uid === account.uid) return;
  const inside = found.isDirectory() ? await readdir(path, { recursive: true }) : [];
  try {
    for (const name of [...inside, '.']) await lchown(join(path, name), account.uid, account.gid);
  } catch (cause) {
    throw new Error(
      `PostgreSQL cannot run as root, and ${path} cannot be given to another user. Run Waybill as an ordinary user, or set DATABASE_URL.`,
      { cause },
    );
  }
}

/**
 * The path to `folder` for a child process that has it as its working directory. The child enters the folder before it
 * drops root, and Linux's /proc/self/cwd then reaches it even if a parent folder is closed to the account (mode 700).
 */
export function pathFromWithin(folder: string, account: SystemAccount | undefined): string {
  return account && process.platform === 'linux' ? '/proc/self/cwd' : folder;
}
