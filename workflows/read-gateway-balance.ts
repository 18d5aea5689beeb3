import { proxyActivities } from '@temporalio/workflow';
import type { GatewayBalanceActivities } from '../activities/gateway-balance.ts';
import { RETRY_UNTIL_DONE } from './retry.ts';

/** Keeps the history short. The next run takes whatever is left. */
const MAX_PAGES = 1500;

const { bookBalanceTransactions } = proxyActivities<GatewayBalanceActivities>({
  ...RETRY_UNTIL_DONE,
  startToCloseTimeout: '2 minutes',
});

/** Reads the gateway's fees and payouts, and whatever else has moved its balance, into the ledger. */
export async function readGatewayBalance(): Promise<void> {
  for (let page = 0; page < MAX_PAGES; page++) {
    if (!(await bookBalanceTransactions())) return;
  }
}
