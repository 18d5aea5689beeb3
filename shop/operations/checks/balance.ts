import type { Sql } from '../../foundation/database/connection.ts';
import { type Balances, compareBalances } from '../gateway-balance/comparison.ts';
import type { BalanceSource } from '../gateway-balance/transactions.ts';
import { confirmedProblems } from './recheck.ts';

/** Answers with a problem if the gateway account differs from the gateway's balance, and otherwise with a note. */
export async function checkBalance(
  sql: Sql,
  gateway: BalanceSource,
  pauseMs: number,
): Promise<{ problem: string } | { note: string }> {
  let note = "The gateway account was not compared with the gateway's balance, since the difference kept changing.";
  async function compare(): Promise<string | undefined> {
    const { balances, whyNot } = await compareBalances(sql, gateway);
    if (!balances) note = `The gateway account was not compared with the gateway's balance. ${whyNot}`;
    else if (balances.difference === 0) note = agreement(balances);
    else return disagreement(balances);
    return undefined;
  }
  const [problem] = await confirmedProblems(['the balance'], compare, pauseMs);
  return problem ? { problem } : { note };
}

function agreement({ atGateway, toCome }: Balances): string {
  const waiting = toCome === 0 ? '' : `, counting ${toCome} still to be booked`;
  return `The gateway account equals the gateway's balance of ${atGateway} minor units${waiting}.`;
}

/** It gives only the difference, which stays the same while the shop trades. */
function disagreement({ difference }: Balances): string {
  const how = `${Math.abs(difference)} ${difference > 0 ? 'more' : 'less'}`;
  return `The gateway's balance is ${how} than the ledger's gateway account. See Money, Fees and payouts in the office.`;
}
