import { openAccount } from '../../books/accounts.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { text } from '../../foundation/fields.ts';
import { found } from '../../foundation/refusal.ts';

/** Somewhere else that takes orders and their money. */
export interface Channel {
  id: number;
  name: string;
}

/** What channels' customers have paid for, and have had neither as goods nor as a refund. */
export const OWED_TO_CUSTOMERS = {
  code: 'paid_not_shipped',
  kind: 'liability',
  name: 'Owed to customers of channels',
  transferable: false,
} as const;

export const channelName = text("the channel's name", 100);

/** The channel of this name, in any case of letters. A new one is made, with its account in the ledger. */
export async function openChannel(tx: Transaction, name: string): Promise<Channel> {
  const known = await channelNamed(tx, name);
  if (known) return known;
  const [made] = await tx<
    Channel[]
  >`insert into channels (name) values (${name}) on conflict do nothing returning id, name`;
  if (made) {
    await openAccount(tx, { ...accountOf(made.id), kind: 'asset', name: `${name} balance` });
    await openAccount(tx, OWED_TO_CUSTOMERS);
  }
  return found(made ?? (await channelNamed(tx, name)), 'The channel');
}

export async function channelNamed(sql: Sql, name: string): Promise<Channel | undefined> {
  const [channel] = await sql<Channel[]>`select id, name from channels where lower(name) = lower(${name})`;
  return channel;
}

export async function readChannel(sql: Sql, id: number): Promise<Channel> {
  const [channel] = await sql<Channel[]>`select id, name from channels where id = ${id}`;
  return found(channel, 'The channel');
}

/** What its customers know the seller as. With null, its packing slips have the shop's own name and logo. */
export async function setSlipName(tx: Transaction, id: number, slipName: string | null): Promise<void> {
  await tx`update channels set slip_name = ${slipName} where id = ${id}`;
}

export async function slipNameOf(sql: Sql, id: number): Promise<string | null> {
  const [channel] = await sql<{ slipName: string | null }[]>`select slip_name from channels where id = ${id}`;
  return found(channel, 'The channel').slipName;
}

export function listChannels(sql: Sql): Promise<Channel[]> {
  return sql<Channel[]>`select id, name from channels order by lower(name)`;
}

/** What the channel has taken for the shop, and has neither refunded nor paid out. */
export function accountOf(channelId: number): { code: string } {
  return { code: `channel-${channelId}` };
}
