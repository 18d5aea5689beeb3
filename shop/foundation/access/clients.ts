/** Rate limits on a client, who is known by an IP address. */
import ipaddr from 'ipaddr.js';
import type { Sql } from '../database/connection.ts';
import { countTry, type Limit, uncountTry } from './rate-limit.ts';

/**
 * An IPv6 client can take any address of its /64 network, so the network is counted too. Its limit is this many times
 * higher, since an office or a household shares it.
 */
const CLIENTS_PER_NETWORK = 10;

export async function countClientTry(sql: Sql, what: string, ip: string, limit: Limit): Promise<void> {
  const { address, network } = clientAt(ip);
  await countTry(sql, `${what} from ${address}`, limit);
  if (network) await countTry(sql, `${what} from ${network}`, { ...limit, tries: limit.tries * CLIENTS_PER_NETWORK });
}

export async function uncountClientTry(sql: Sql, what: string, ip: string): Promise<void> {
  const { address, network } = clientAt(ip);
  await uncountTry(sql, `${what} from ${address}`);
  if (network) await uncountTry(sql, `${what} from ${network}`);
}

/** One spelling for each address. Some proxies add the client's port, which differs for each connection. */
export function clientAt(ip: string): { address: string; network?: string; isLoopback: boolean } {
  const host = /^\[(.*)\](?::\d+)?$/.exec(ip)?.[1] ?? /^([\d.]+):\d+$/.exec(ip)?.[1] ?? ip;
  if (!ipaddr.isValid(host)) return { address: ip, isLoopback: false };
  const parsed = ipaddr.process(host);
  const client = { address: parsed.toString(), isLoopback: parsed.range() === 'loopback' };
  if (!(parsed instanceof ipaddr.IPv6)) return client;
  return { ...client, network: `${new ipaddr.IPv6([...parsed.parts.slice(0, 4), 0, 0, 0, 0])}/64` };
}
