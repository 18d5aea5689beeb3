import type { PaymentGateway } from '../gateways/stripe/types.ts';
import type { Database } from '../shop/foundation/database/connection.ts';
import { readNextPage } from '../shop/operations/gateway-balance/reading.ts';
import { failWithoutPersonalData } from './failure.ts';

export interface GatewayBalanceActivities {
  /** Books one page of the gateway's list, and answers whether there are more. */
  bookBalanceTransactions(): Promise<boolean>;
}

export function createGatewayBalanceActivities({
  db,
  gateway,
}: {
  db: Database;
  gateway: PaymentGateway;
}): GatewayBalanceActivities {
  return { bookBalanceTransactions: () => readNextPage(db, gateway).catch(failWithoutPersonalData) };
}
