import { createHash, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { posix } from 'node:path';
import ssh2 from 'ssh2';

const { OK, EOF, NO_SUCH_FILE, PERMISSION_DENIED, FAILURE } = ssh2.utils.sftp.STATUS_CODE;
const LONG_AGO_MS = 600_000;

export const SFTP_LOGIN = { username: 'shop', password: 'an sftp password' };

export function newPrivateKey(passphrase?: string): string {
  const encryption = passphrase && { cipher: 'aes-128-cbc', passphrase };
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return privateKey.export({ type: 'sec1', format: 'pem', ...encryption });
}

export function fingerprintOf(privateKey: string): string {
  const hash = createHash('sha256').update(ssh2.utils.parseKey(privateKey).getPublicSSH());
  return `SHA256:${hash.digest('base64').replace(/=$/, '')}`;
}

/** A real SFTP server on loopback, whose files are in memory. Like OpenSSH's, its rename never replaces a file. */
export async function startSftp({ hostKeys = [newPrivateKey()] } = {}) {
  const files = new Map<string, { content: Buffer; mtime: number }>();
  const folders = new Set(['/']);
  const clients = new Set();
  const full = (path: string) => posix.resolve('/', path);
  const state = {
    signIns: 0,
    authorisedKey: undefined as string | undefined,
    /** Requests of this name are refused. */
    denies: undefined as string | undefined,
    /** Awaited before and after each request is carried out. If it throws, the connection is cut. */
    at: undefined as ((request: string, when: 'before' | 'after') => unknown) | undefined,
  };

  const server = new ssh2.Server({ hostKeys }, (client) => {
    clients.add(client);
    client.setNoDelay(true);
    client.on('error', () => {}).on('close', () => clients.delete(client));
    client.on('authentication', (request) => {
      state.signIns++;
      return request.username === SFTP_LOGIN.username && isAuthorised(request) ? request.accept() : request.reject();
    });
    client.on('session', (accept) => accept().on('sftp', (open) => serve(open(), () => client.end())));
  });

  function isAuthorised({ method, password, key, blob, signature, hashAlgo }) {
    if (method === 'password') return password === SFTP_LOGIN.password;
    const known = method === 'publickey' && state.authorisedKey && ssh2.utils.parseKey(state.authorisedKey, 'phrase');
    return (
      known && key.data.equals(known.getPublicSSH()) && (!signature || known.verify(blob, signature, hashAlgo) === true)
    );
  }

  function attributesOf(path: string) {
    const file = files.get(path);
    if (file) return { mode: 0o100644, size: file.content.length, atime: file.mtime, mtime: file.mtime };
    return folders.has(path) ? { mode: 0o40755, size: 0, atime: 0, mtime: 0 } : undefined;
  }

  function serve(sftp, cut: () => void) {
    const handles = [];
    const opened = (what) => ['handle', Buffer.from(String(handles.push(what) - 1))];
    const status = (code: number) => ['status', code];
    const requests = {
      OPEN(path, flags) {
        if (flags & ssh2.utils.sftp.OPEN_MODE.WRITE && folders.has(posix.dirname(full(path)))) put(path, '', 0);
        return files.has(full(path)) ? opened(files.get(full(path))) : status(NO_SUCH_FILE);
      },
      READ(handle, offset, length) {
        const { content } = handles[handle];
        return offset < content.length ? ['data', content.subarray(offset, offset + length)] : status(EOF);
      },
      WRITE(handle, offset, data) {
        handles[handle].content = Buffer.concat([handles[handle].content.subarray(0, offset), data]);
        return status(OK);
      },
      CLOSE: () => status(OK),
      OPENDIR: (path) =>
        folders.has(full(path))
          ? opened([...files.keys(), ...folders].filter((each) => each !== '/' && posix.dirname(each) === full(path)))
          : status(NO_SUCH_FILE),
      READDIR(handle) {
        const entries = handles[handle]
          .splice(0, 100)
          .map((path) => ({ filename: posix.basename(path), longname: '', attrs: attributesOf(path) }));
        return entries.length > 0 ? ['name', entries] : status(EOF);
      },
      STAT: (path) => (attributesOf(full(path)) ? ['attrs', attributesOf(full(path))] : status(NO_SUCH_FILE)),
      REALPATH: (path) => ['name', [{ filename: full(path), longname: '', attrs: {} }]],
      MKDIR: (path) => status(folders.add(full(path)) && OK),
      REMOVE: (path) => status(files.delete(full(path)) ? OK : NO_SUCH_FILE),
      RENAME(from, to) {
        if (!files.has(full(from)) || !folders.has(posix.dirname(full(to)))) return status(NO_SUCH_FILE);
        if (files.has(full(to))) return status(FAILURE);
        files.set(full(to), files.get(full(from))).delete(full(from));
        return status(OK);
      },
    };
    for (const [name, carryOut] of Object.entries(requests)) {
      sftp.on(name, async (id, ...given) => {
        try {
          await state.at?.(name, 'before');
          const [method, answer] = state.denies === name ? status(PERMISSION_DENIED) : carryOut(...given);
          await state.at?.(name, 'after');
          sftp[method](id, answer);
        } catch {
          cut();
        }
      });
    }
  }

  function put(path: string, content: string | Buffer, ageMs = LONG_AGO_MS) {
    folders.add(posix.dirname(full(path)));
    files.set(full(path), { content: Buffer.from(content), mtime: Math.floor((Date.now() - ageMs) / 1000) });
  }

  const namesIn = (folder: string) =>
    [...files.keys()].filter((path) => posix.dirname(path) === full(folder)).map((path) => posix.basename(path));

  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(state, {
    port: server.address().port,
    hostKey: fingerprintOf(hostKeys[0]),
    put,
    namesIn,
    makeFolder: (path: string) => folders.add(full(path)),
    /** Takes away the files that are not hidden, as a supplier's program does, and gives their text. */
    collect: (folder: string) =>
      namesIn(folder)
        .filter((name) => !name.startsWith('.'))
        .map((name) => {
          const { content } = files.get(full(`${folder}/${name}`));
          files.delete(full(`${folder}/${name}`));
          return content.toString();
        }),
    close() {
      for (const client of clients) client.end();
      server.close();
    },
  });
}
