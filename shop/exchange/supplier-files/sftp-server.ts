/** A supplier's SFTP server: its settings, its pinned host key, and signing in. */
import { isIP } from 'node:net';
import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { optionalText, text, wholeNumber } from '../../foundation/fields.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import { readHealth } from '../connections/log.ts';
import { askForRun } from '../connections/schedules.ts';
import { looksPublic } from '../webhooks/address.ts';
import { JOBS, openFilesConnection } from './connection.ts';
import { abandonUnfinishedFile } from './order-files.ts';
import type { FileServices, Sftp } from './remote.ts';

const FINGERPRINT = /SHA256:[A-Za-z\d+/]{43}(?![A-Za-z\d+/])/;

export const secret = (what: string, max = 1000): z.ZodString =>
  z.string(`Enter ${what}`).max(max, `Enter ${what} in at most ${max} characters`);

export const sftpServer = z.object({
  host: text('the host', 253)
    .overwrite((host) =>
      host
        .toLowerCase()
        .replace(/^sftp:\/\/|\/$/g, '')
        .replace(/^\[(.*)\]$/, '$1'),
    )
    .refine(
      (host) => (isIP(host) > 0 || /^[a-z\d]([\w.-]*[a-z\d])?$/.test(host)) && URL.canParse(asUrl(host)),
      'Enter the host alone, like sftp.example.com',
    ),
  port: wholeNumber('the port', 1, 65535),
  username: text('the user name'),
  password: secret('the password'),
  privateKey: secret('the private key', 20_000).trim(),
  hostKey: optionalText('the fingerprint', 300)
    .refine(
      (given) => !given || FINGERPRINT.test(given),
      'Enter a fingerprint that begins SHA256: and has 43 more characters',
    )
    .transform((given) => FINGERPRINT.exec(given)?.[0] ?? null),
});

export interface SftpServer {
  host: string;
  port: number;
  username: string;
  hostKey: string | null;
  offeredHostKey: string | null;
}

export async function findServer(sql: Sql, connectionId: number): Promise<SftpServer | undefined> {
  const [server] = await sql<SftpServer[]>`
    select host, port, username, host_key, offered_host_key from sftp_servers where connection_id = ${connectionId}`;
  return server;
}

export async function requireServer(sql: Sql, connectionId: number, field: string): Promise<void> {
  if (!(await findServer(sql, connectionId))) throw invalid(field, 'Add the SFTP server first');
}

/** Blank credentials keep the saved ones, but only for the same account, so that they cannot be sent anywhere else. */
export async function saveServer(
  tx: Transaction,
  { vault, fileServers }: Omit<FileServices, 'db'>,
  supplierId: number,
  { password, privateKey, ...server }: z.output<typeof sftpServer>,
): Promise<void> {
  const { host, port, username } = server;
  if (!looksPublic(asUrl(host), fileServers.allows)) throw invalid('host', 'Enter a host on the public internet');
  const connectionId = await openFilesConnection(tx, supplierId);
  const before = await findServer(tx, connectionId);
  const isSameAccount = before?.host === host && before.port === port && before.username === username;
  if (!password && !privateKey) {
    if (!isSameAccount) throw invalid('password', 'Enter the password or a private key');
    await tx`update sftp_servers set host_key = ${server.hostKey}, offered_host_key = null where connection_id = ${connectionId}`;
    return;
  }
  const problem = privateKey && (await fileServers.privateKeyProblem(privateKey, password || undefined));
  if (problem) throw invalid('privateKey', problem);
  const credentials = await vault.encrypt(
    ownerOf(connectionId),
    privateKey ? { privateKey, passphrase: password } : { password },
  );
  const row = { ...server, credentials, offeredHostKey: null };
  await tx`insert into sftp_servers ${tx({ connectionId, ...row })} on conflict (connection_id) do update set ${tx(row)}`;
  if (!isSameAccount) await abandonUnfinishedFile(tx, supplierId);
}

/** `hostKey` is the one that the owner was shown. Jobs that are failing run at once, since their next run may be a day away. */
export async function trustHostKey(sql: Sql, connectionId: number, hostKey: string): Promise<void> {
  const { count } = await sql`
    update sftp_servers set host_key = ${hostKey}, offered_host_key = null
    where connection_id = ${connectionId} and ${hostKey} = coalesce(offered_host_key, host_key)`;
  if (count === 0) throw conflict('The server has shown another key since. Check that one.');
  const { failures } = await readHealth(sql, connectionId);
  for (const { topic, workflowType } of Object.values(JOBS))
    if (failures.some((failure) => failure.topic === topic)) await askForRun(sql, connectionId, workflowType);
}

export async function withSftp<Result>(
  { db, vault, fileServers }: FileServices,
  connectionId: number,
  use: (sftp: Sftp) => Promise<Result>,
): Promise<Result> {
  const [server] = await db<
    (SftpServer & { credentials: string })[]
  >`select * from sftp_servers where connection_id = ${connectionId}`;
  if (!server) throw conflict('No SFTP server is set.');
  const { host, port, username, hostKey } = server;
  const recordOffered = (key: string | null): Promise<unknown> => db`
    update sftp_servers set offered_host_key = ${key} where connection_id = ${connectionId} and host = ${host} and port = ${port}`;
  const credentials = await vault.decrypt(ownerOf(connectionId), server.credentials);
  const sftp = await fileServers
    .openSftp({ ...credentials, host, port, username, hostKey })
    .catch(async (error: unknown) => {
      if (error instanceof Error && 'offeredKey' in error) await recordOffered(String(error.offeredKey));
      throw error;
    });
  try {
    if (server.offeredHostKey) await recordOffered(null);
    return await use(sftp);
  } finally {
    sftp.close();
  }
}

function ownerOf(connectionId: number): string {
  return `sftp server:${connectionId}`;
}

function asUrl(host: string): string {
  return `https://${isIP(host) === 6 ? `[${host}]` : host}`;
}
