/** An SFTP client for a server that somebody typed. It signs in only once the server has shown the pinned host key. */
import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { isIP, connect as openSocket, type Socket } from 'node:net';
import { pipeline } from 'node:stream/promises';
import ssh2, { type Client, type ServerHostKeyAlgorithm, type SFTPWrapper, type Stats } from 'ssh2';
import { type AddressCheck, checkedLookup, notPublic, RequestFailure } from './public-http.ts';

export interface SftpLogin {
  host: string;
  port: number;
  username: string;
  password?: string | undefined;
  privateKey?: string | undefined;
  passphrase?: string | undefined;
  /** As `ssh-keygen -l` prints it: `SHA256:...`. With null the connection only finds out the server's. */
  hostKey: string | null;
}

export interface RemoteFile {
  name: string;
  size: number;
  modifiedAt: Date;
}

/** Every method throws only `RequestFailure`. */
export interface SftpSession {
  /** The plain files of a folder. */
  list(folder: string): Promise<RemoteFile[]>;
  stat(path: string): Promise<Omit<RemoteFile, 'name'> | undefined>;
  realPath(path: string): Promise<string>;
  download(path: string, to: string, maxBytes: number): Promise<void>;
  upload(path: string, content: Buffer): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  /** Does nothing if it is not there. */
  remove(path: string): Promise<void>;
  /** Does nothing if it is there. */
  makeFolder(path: string): Promise<void>;
  close(): void;
}

export class UntrustedHostKey extends RequestFailure {
  readonly offeredKey: string;

  constructor(offeredKey: string, pinned: string | null) {
    super(
      pinned
        ? `The server's host key is now ${offeredKey}, which is not the one that you trust, so nothing was sent to it. Ask the supplier whether it has changed`
        : `The server's host key is ${offeredKey}. Check it with the supplier, and then trust it`,
    );
    this.offeredKey = offeredKey;
  }
}

const IDLE_MS = 20_000;
const MAX_SESSION_MS = 10 * 60_000;
const MAX_LISTED = 50_000;
const [END_OF_FILE, NO_SUCH_FILE, PERMISSION_DENIED] = [1, 2, 3];

/** A server has a key of each family and shows only one, while its owner may have given out the fingerprint of any. */
const KEY_FAMILIES: ServerHostKeyAlgorithm[][] = [
  ['ssh-ed25519'],
  ['ecdsa-sha2-nistp256', 'ecdsa-sha2-nistp384', 'ecdsa-sha2-nistp521'],
  ['rsa-sha2-512', 'rsa-sha2-256', 'ssh-rsa'],
];

export async function openSftp(login: SftpLogin, allows: AddressCheck): Promise<SftpSession> {
  let untrusted: UntrustedHostKey | undefined;
  for (let first = 0; first < KEY_FAMILIES.length; first++) {
    try {
      return await signIn(login, allows, KEY_FAMILIES.slice(first).flat());
    } catch (error) {
      if (!(error instanceof UntrustedHostKey)) throw untrusted && error instanceof NoHandshake ? untrusted : error;
      untrusted ??= error;
      if (!login.hostKey) break;
    }
  }
  throw untrusted;
}

/** Why a private key cannot be used, if it cannot. */
export function privateKeyProblem(privateKey: string, passphrase: string | undefined): string | undefined {
  const parsed = ssh2.utils.parseKey(privateKey, passphrase);
  if (!(parsed instanceof Error))
    return parsed?.isPrivateKey() ? undefined : 'Give the private key, not the public one';
  return /passphrase/i.test(parsed.message)
    ? "The key's passphrase is missing or wrong"
    : "Paste the whole private key, in OpenSSH's format, with its BEGIN and END lines";
}

class NoHandshake extends RequestFailure {}

async function signIn(
  login: SftpLogin,
  allows: AddressCheck,
  serverHostKey: ServerHostKeyAlgorithm[],
): Promise<SftpSession> {
  const { host, port, username, password, privateKey, passphrase, hostKey } = login;
  if (isIP(host) && !allows(host)) throw notPublic(host);
  const socket = openSocket({ host, port, lookup: checkedLookup(allows), noDelay: true });
  const client = new ssh2.Client();
  let offered: string | undefined;
  const broken = breakOf(client, socket).catch((error: unknown) => {
    throw offered && offered !== hostKey
      ? new UntrustedHostKey(offered, hostKey)
      : failureOf(error, offered !== undefined);
  });
  const ready = new Promise<SFTPWrapper>((resolve, reject) => {
    client.on('keyboard-interactive', (_name, _instructions, _language, prompts, answer) =>
      answer(prompts.map(() => password ?? '')),
    );
    client.on('ready', () =>
      client.sftp((error, sftp) =>
        error ? reject(new RequestFailure('The server does not offer SFTP to this user')) : resolve(sftp),
      ),
    );
    client.connect({
      sock: socket,
      username,
      ...(privateKey ? { privateKey, passphrase } : { password, tryKeyboard: true }),
      algorithms: { serverHostKey },
      readyTimeout: IDLE_MS,
      keepaliveInterval: IDLE_MS / 4,
      hostVerifier(key: Buffer) {
        offered = `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
        return offered === hostKey;
      },
    });
  });
  try {
    const sftp = await Promise.race([broken, ready]);
    sftp.on('error', (error: Error) => socket.destroy(error));
    return sessionOf(sftp, broken, () => client.end());
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** Rejects when the connection ends, however it does. ssh2 leaves some calls unanswered then. */
function breakOf(client: Client, socket: Socket): Promise<never> {
  const limit = setTimeout(
    () => socket.destroy(new RequestFailure('The server took too long', true)),
    MAX_SESSION_MS,
  ).unref();
  return new Promise((_resolve, reject) => {
    client.on('error', reject);
    socket.on('error', reject).on('close', () => {
      clearTimeout(limit);
      reject(new Error('closed'));
    });
  });
}

function failureOf(error: unknown, hasShownKey: boolean): RequestFailure {
  if (error instanceof RequestFailure) return error;
  const { level, code } = Object(error);
  if (level === 'client-authentication') return new RequestFailure('The server refused the user name, password or key');
  if (level === 'client-timeout') return new RequestFailure('The server stopped answering', true);
  if (hasShownKey) return new RequestFailure('The connection to the server was lost', true);
  if (typeof code === 'string') return new NoHandshake(`The server could not be reached (${code})`, true);
  return new NoHandshake('The server did not agree on a secure SFTP connection. Check the host and the port', true);
}

type Callback<Result> = (error: Error | null | undefined, result?: Result) => void;

function sessionOf(sftp: SFTPWrapper, broken: Promise<never>, close: () => void): SftpSession {
  /** Answers undefined for the status `tolerated`. `what` completes "The server could not ...". */
  async function call<Result>(
    what: string,
    act: (done: Callback<Result>) => void,
    tolerated?: number,
  ): Promise<Result | undefined> {
    const answer = new Promise<Result | undefined>((resolve, reject) =>
      act((error, result) => (error ? reject(error) : resolve(result))),
    );
    try {
      return await Promise.race([broken, answer]);
    } catch (error) {
      if (error instanceof RequestFailure) throw error;
      const { code } = Object(error);
      if (tolerated !== undefined && code === tolerated) return undefined;
      if (code === NO_SUCH_FILE) throw new RequestFailure(`The server could not ${what}: it was not found`);
      if (code === PERMISSION_DENIED) throw new RequestFailure(`The server could not ${what}: permission was denied`);
      throw new RequestFailure(`The server could not ${what}`, true);
    }
  }

  const factsOf = ({ size = 0, mtime = 0 }: Stats): Omit<RemoteFile, 'name'> => ({
    size,
    modifiedAt: new Date(mtime * 1000),
  });

  const stat: SftpSession['stat'] = async (path) => {
    const stats = await call<Stats>(`look at ${path}`, (done) => sftp.stat(path, done), NO_SUCH_FILE);
    return stats && factsOf(stats);
  };

  return {
    stat,
    close,
    async list(folder) {
      const what = `list ${folder}`;
      const handle = (await call<Buffer>(what, (done) => sftp.opendir(folder, done))) ?? Buffer.alloc(0);
      const files: RemoteFile[] = [];
      for (let count = 0; count <= MAX_LISTED; ) {
        const entries = await call<{ filename: string; attrs: Stats }[]>(
          what,
          (done) => sftp.readdir(handle, done),
          END_OF_FILE,
        );
        if (!entries) return call(what, (done) => sftp.close(handle, done)).then(() => files);
        count += entries.length + 1;
        for (const { filename: name, attrs } of entries)
          if (!attrs.isDirectory() && !attrs.isSymbolicLink() && !/[/\\\p{Cc}]/u.test(name))
            files.push({ name, ...factsOf(attrs) });
      }
      throw new RequestFailure(`The folder ${folder} has more than ${MAX_LISTED.toLocaleString('en')} entries`);
    },
    realPath: async (path) => (await call<string>(`find ${path}`, (done) => sftp.realpath(path, done))) ?? path,
    async download(path, to, maxBytes) {
      async function* limited(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
        let size = 0;
        for await (const chunk of chunks) {
          size += chunk.length;
          if (size > maxBytes) throw new RequestFailure(`The file ${path} is larger than ${maxBytes / 2 ** 20} MB`);
          yield chunk;
        }
      }
      await call(`read ${path}`, (done) => {
        pipeline(sftp.createReadStream(path, { highWaterMark: 2 ** 18 }), limited, createWriteStream(to)).then(
          () => done(null),
          done,
        );
      });
    },
    upload: (path, content) => call<undefined>(`write ${path}`, (done) => sftp.writeFile(path, content, done)),
    rename: (from, to) => call<undefined>(`rename ${from}`, (done) => sftp.rename(from, to, done)),
    remove: (path) => call<undefined>(`remove ${path}`, (done) => sftp.unlink(path, done), NO_SUCH_FILE),
    async makeFolder(path) {
      if (!(await stat(path))) await call(`make the folder ${path}`, (done) => sftp.mkdir(path, done));
    },
  };
}
