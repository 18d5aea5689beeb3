/** Tests a supplier's store from Waybill's side. Only ShipStation can begin a real exchange. */
import { readSupplier } from '../../catalog/suppliers/suppliers.ts';
import { createApiToken, revokeApiToken, tokensOf } from '../../foundation/access/api-tokens.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import type { Exchange } from '../connections/log.ts';
import { logExchange, SHIPSTATION_PATH, TOPICS } from './connection.ts';

/** A request under this user name is left out of the log, so that a test never passes for ShipStation itself. */
export const TRIAL_USER = 'waybill-connection-test';

/** A span in which nothing can have changed, so that the test takes no order from ShipStation. */
const QUERY = new URLSearchParams({
  action: 'export',
  start_date: '01/01/2000 00:00',
  end_date: '01/01/2000 00:00',
  page: '1',
});

type Get = (url: string, headers: Record<string, string>) => Promise<{ status: number; body: Buffer }>;

/** Asks for orders at the shop's public address, as ShipStation would, and logs how it went. */
export async function testShipStation(sql: Sql, shop: Shop, supplierId: number, get: Get): Promise<Exchange> {
  const { confirmsAutomatically } = await readSupplier(sql, supplierId);
  const address = shop.url + SHIPSTATION_PATH;
  const fault = await faultAt(sql, address, supplierId, get);
  const hasPassword = (await tokensOf(sql, { supplierId })).length > 0;
  const failure = fault ?? (hasPassword ? undefined : 'The password has been revoked. Make a new one.');
  const warnings = [
    ...(address.startsWith('https:')
      ? []
      : ['ShipStation needs an HTTPS address that the internet can reach. Set PUBLIC_URL to one.']),
    ...(confirmsAutomatically
      ? []
      : ['ShipStation cannot confirm stock, so each order waits until the supplier confirms it by its mail.']),
  ];
  const exchange: Exchange = failure
    ? { topic: TOPICS.test, outcome: 'failed', summary: failure }
    : {
        topic: TOPICS.test,
        outcome: warnings.length > 0 ? 'warning' : 'done',
        summary: [`${address} answers, and accepts this supplier's tokens.`, ...warnings].join(' '),
      };
  await logExchange(sql, supplierId, { ...exchange, isTrial: true });
  return exchange;
}

/** The real password is stored only as a hash, so the request carries a token that lasts as long as it does. */
async function faultAt(sql: Sql, address: string, supplierId: number, get: Get): Promise<string | undefined> {
  const name = `Connection test ${crypto.randomUUID().slice(0, 8)}`;
  const password = await createApiToken(sql, supplierId, { name });
  try {
    const authorization = `Basic ${Buffer.from(`${TRIAL_USER}:${password}`).toString('base64')}`;
    const { status, body } = await get(`${address}?${QUERY}`, { authorization });
    if (status === 200 && body.includes('<Orders pages=')) return undefined;
    if (status === 401)
      return `${address} refused a good password. Check that the proxy passes on the Authorization header.`;
    return `${address} answered ${status}, but not as this shop does. Check PUBLIC_URL and the proxy.`;
  } catch (error) {
    return `${address} gave no answer. ${error instanceof Error ? error.message : error}.`;
  } finally {
    const own = (await tokensOf(sql, { supplierId })).filter((token) => token.name === name);
    for (const { id } of own) await revokeApiToken(sql, supplierId, id);
  }
}
