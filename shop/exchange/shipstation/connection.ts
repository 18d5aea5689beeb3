/** A supplier's ShipStation store: its password, which is one of the supplier's tokens, and its log. */
import { readAnySupplier, readSupplier } from '../../catalog/suppliers/suppliers.ts';
import type { SupplierActor } from '../../foundation/access/actor.ts';
import {
  type ApiToken,
  bearerOfToken,
  createApiToken,
  type NewToken,
  revokeApiToken,
  tokensOf,
} from '../../foundation/access/api-tokens.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { Refusal } from '../../foundation/refusal.ts';
import {
  addConnection,
  type Connection,
  findSupplierConnection,
  removeConnection,
} from '../connections/connections.ts';
import { type Exchange, recordExchange } from '../connections/log.ts';

export const SHIPSTATION_PATH = '/shipstation';
export const TOPICS = { orders: 'Orders', shipments: 'Shipments', test: 'Test' };

const KIND = 'shipstation';
const NAME = 'ShipStation';

export function shipStationOf({ id, name }: { id: number; name: string }): SupplierActor {
  return { role: 'supplier', name: `${name}, by ShipStation`, supplierId: id };
}

export async function actorWithPassword(sql: Sql, password: string | undefined): Promise<SupplierActor> {
  const bearer = password ? await bearerOfToken(sql, password) : undefined;
  if (bearer?.role === 'supplier') return shipStationOf(await readSupplier(sql, bearer.supplierId));
  throw new Refusal(
    'unauthenticated',
    "The password must be one of a supplier's API tokens. It may have been revoked.",
  );
}

export function findShipStation(sql: Sql, supplierId: number): Promise<Connection | undefined> {
  return findSupplierConnection(sql, supplierId, KIND);
}

/** The tokens that were made for ShipStation. Any other of the supplier's works too. */
export async function shipStationTokens(sql: Sql, supplierId: number): Promise<ApiToken[]> {
  return (await tokensOf(sql, { supplierId })).filter(({ name }) => name === NAME);
}

/** Answers a new password, which takes the place of any earlier one and cannot be read again. */
export async function connectShipStation(
  tx: Transaction,
  supplierId: number,
  maker: NewToken['maker'],
): Promise<string> {
  await revokePasswords(tx, supplierId);
  await connectionIdOf(tx, supplierId);
  return createApiToken(tx, supplierId, { name: NAME, maker });
}

/** It forgets what has been sent, so a store that is connected later is sent every open part. */
export async function disconnectShipStation(tx: Transaction, supplierId: number): Promise<void> {
  await revokePasswords(tx, supplierId);
  const connection = await findShipStation(tx, supplierId);
  if (connection) await removeConnection(tx, connection.id);
  await tx`delete from shipstation_orders where supplier_id = ${supplierId}`;
}

export async function logExchange(sql: Sql, supplierId: number, exchange: Exchange): Promise<void> {
  await recordExchange(sql, await connectionIdOf(sql, supplierId), exchange);
}

/** A supplier can connect with a token of its own, so the first exchange may be what makes the connection. */
async function connectionIdOf(sql: Sql, supplierId: number): Promise<number> {
  const officePath = `/office/suppliers/${supplierId}/connections/shipstation`;
  return (
    (await findShipStation(sql, supplierId))?.id ??
    addConnection(sql, { kind: KIND, supplierId, name: NAME, officePath })
  );
}

async function revokePasswords(tx: Transaction, supplierId: number): Promise<void> {
  await readAnySupplier(tx, supplierId, 'lock');
  for (const { id } of await shipStationTokens(tx, supplierId)) await revokeApiToken(tx, supplierId, id);
}
