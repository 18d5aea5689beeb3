import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, open, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../shop/foundation/database/connection.ts';
import { ifMissing, writeAtomically } from '../disk.ts';
import { type Service, spawnChild, type WatchOptions } from '../processes/child.ts';
import { inspect } from '../processes/inspect.ts';
import { freePort, LOOPBACK } from './ports.ts';
import { chownToAccount, pathFromWithin, postgresAccount, type SystemAccount } from './postgres-account.ts';
import { postgresPrograms } from './postgres-programs.ts';

export interface PostgresOptions extends WatchOptions {
  /** The data folder, which gets `postgres/` and `postgres.password`. */
  folder: string;
  /** A free one unless given. */
  port?: number | undefined;
  /** Server settings, over Waybill's own. */
  settings?: Record<string, string>;
  onProgress?: (message: string) => void;
}

export interface EmbeddedPostgres extends Service {
  port: number;
  url: string;
}

interface Installation {
  programs: string;
  account: SystemAccount | undefined;
  cluster: string;
  passwordFile: string;
}

const ATTEMPTS = 20;
const env = { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' };

/** Runs PostgreSQL on a data folder, creating the database the first time. To restart it, call again with its port. */
export async function startPostgres({
  folder,
  port,
  onProgress,
  ...options
}: PostgresOptions): Promise<EmbeddedPostgres> {
  const account = postgresAccount();
  const installation = {
    account,
    programs: await postgresPrograms(account),
    cluster: join(folder, 'postgres'),
    passwordFile: join(folder, 'postgres.password'),
  };
  if (!existsSync(installation.cluster)) {
    onProgress?.(`Creating a new database in ${folder}`);
    await createCluster(installation, options);
  }
  await chownToAccount(installation.cluster, account);
  await removeStaleLock(installation.cluster);

  for (let attempt = 1; ; attempt++) {
    try {
      return await serve(installation, port ?? (await freePort()), options);
    } catch (error) {
      // The backends of a killed server take a moment to go, and a free port can be taken meanwhile.
      if (attempt === ATTEMPTS || !/still in use|TCP\/IP sockets/.test(String(error))) throw error;
      await sleep(250);
    }
  }
}

type ServerOptions = Omit<PostgresOptions, 'folder' | 'port' | 'onProgress'>;

/** Builds the cluster under another name, so that an interrupted first start leaves nothing half made. */
async function createCluster(installation: Installation, { settings, ...watch }: ServerOptions): Promise<void> {
  const { programs, account, cluster, passwordFile } = installation;
  await mkdir(join(cluster, '..'), { recursive: true, mode: 0o700 });
  await writeAtomically(passwordFile, randomBytes(24).toString('hex'), 0o600);
  const draft = await mkdtemp(`${cluster}.`);
  const password = await open(passwordFile);
  try {
    for (const path of [draft, passwordFile]) await chownToAccount(path, account);
    const args = [
      `--pgdata=${pathFromWithin(draft, account)}`,
      `--pwfile=${account ? '/dev/fd/3' : passwordFile}`,
      ...['--username=waybill', '--auth=scram-sha-256'],
      // The bundled ICU sorts names as people expect, whatever locales this machine has.
      ...['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=und'],
      ...(settings?.fsync === 'off' ? ['--no-sync'] : []),
    ];
    const initdb = await spawnChild('Creating the database', [join(programs, 'initdb'), ...args], {
      ...watch,
      ...account,
      cwd: draft,
      env,
      stdio: ['ignore', 'pipe', 'pipe', password.fd],
    });
    await initdb.succeeds();
    await rename(draft, cluster);
  } finally {
    await password.close();
    await rm(draft, { recursive: true, force: true });
  }
}

/** PostgreSQL takes any process with its old id, even a zombie, for a running server. */
async function removeStaleLock(cluster: string): Promise<void> {
  const file = join(cluster, 'postmaster.pid');
  const lock = await readFile(file, 'utf8').catch(ifMissing);
  if (lock !== undefined && !inspect(Number.parseInt(lock, 10))?.program.includes('postgres')) await rm(file);
}

async function serve(installation: Installation, port: number, options: ServerOptions): Promise<EmbeddedPostgres> {
  const { programs, account, cluster, passwordFile } = installation;
  const { settings, ...watch } = options;
  const server = `postgres://waybill:${(await readFile(passwordFile, 'utf8')).trim()}@${LOOPBACK}:${port}`;
  const all = {
    listen_addresses: LOOPBACK,
    port,
    unix_socket_directories: '',
    fsync: 'on',
    max_connections: 200,
    ...settings,
  };
  const args = ['-D', pathFromWithin(cluster, account), ...Object.entries(all).map((pair) => `--${pair.join('=')}`)];
  const child = await spawnChild('PostgreSQL', [join(programs, 'postgres'), ...args], {
    ...watch,
    ...account,
    cwd: cluster,
    env,
  });
  try {
    await child.says(/ready to accept connections/);
    await createDatabase(server);
  } catch (error) {
    await child.stop();
    throw error;
  }
  return { ...child, port, url: `${server}/waybill` };
}

async function createDatabase(server: string): Promise<void> {
  const db = connect(`${server}/postgres`, 1);
  try {
    const [found] = await db`select 1 from pg_database where datname = 'waybill'`;
    if (!found) await db`create database waybill`;
  } finally {
    await db.end();
  }
}
