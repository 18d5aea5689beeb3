/** Encrypts credentials for other systems, with a key that is kept outside the database and so outside its backups. */
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { Refusal } from '../refusal.ts';
import { makeKeyFile, readKeyFile } from './key-file.ts';

/** The key itself, or the file that holds it, which is made when something is first encrypted. */
export type KeySource = { key: string } | { file: string };

export type Credentials = Record<string, string>;

/** `owner` names the row that stores the result, so that a copy in any other row cannot be read. */
export interface Vault {
  encrypt(owner: string, credentials: Credentials): Promise<string>;
  decrypt(owner: string, stored: string): Promise<Credentials>;
}

export class UnreadableCredentials extends Refusal {
  constructor(cause: string) {
    super('conflict', `The saved credentials cannot be read, because ${cause}. Put that key back, or type them again.`);
  }
}

const CIPHER = 'aes-256-gcm';
const FORMAT = 'v1.';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The file is read at each use, so a key that is put back works at once. */
export function openVault(source: KeySource | undefined): Vault {
  const readKey = async (): Promise<string | undefined> =>
    source && ('key' in source ? source.key : readKeyFile(source.file));

  return {
    async encrypt(owner, credentials) {
      const key = (await readKey()) ?? (source && 'file' in source ? await makeKeyFile(source.file) : undefined);
      if (!key) {
        const message = 'There is no key to encrypt credentials with. Set WAYBILL_CREDENTIALS_KEY on the server first.';
        throw new Refusal('conflict', message);
      }
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(CIPHER, derive(key), nonce).setAAD(Buffer.from(owner));
      const body = Buffer.concat([cipher.update(JSON.stringify(credentials)), cipher.final()]);
      return FORMAT + Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64url');
    },

    async decrypt(owner, stored) {
      const key = await readKey();
      if (!key) throw new UnreadableCredentials('the key that they were encrypted with is missing from this server');
      const bytes = Buffer.from(stored.slice(FORMAT.length), 'base64url');
      try {
        const cipher = createDecipheriv(CIPHER, derive(key), bytes.subarray(0, NONCE_BYTES), {
          authTagLength: TAG_BYTES,
        });
        cipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
        const body = bytes.subarray(NONCE_BYTES + TAG_BYTES);
        return JSON.parse(Buffer.concat([cipher.update(body), cipher.final()]).toString());
      } catch {
        throw new UnreadableCredentials('they were encrypted with a different key from the one on this server');
      }
    },
  };
}

function derive(key: string): Buffer {
  return Buffer.from(hkdfSync('sha256', key, '', 'waybill credentials', 32));
}
