import type { Action, AttentionItem, AttentionSource } from '../../foundation/attention/item.ts';

const PAGE = '/office/ledger/gateway';

const open = (label: string, query = ''): Action => ({ label, href: PAGE + query, method: 'get', ownersOnly: true });

/** Clerks see the list too, so no item gives an amount. */
const ITEMS = {
  day: {
    reason:
      "The gateway's fees and payouts can be read into the books, once an owner has chosen the day to begin from.",
    actions: [open('Choose the day')],
  },
  failure: { reason: "The gateway's fees and payouts cannot be read.", actions: [open('See why')] },
  account: {
    reason: 'Money has moved at the gateway that this shop did not cause. An owner should say what it was.',
    actions: [open('Explain it', '?waiting=true')],
  },
  amount: {
    reason: 'Money has moved at the gateway in another currency. An owner should say what it came to.',
    actions: [open('Enter the amount', '?waiting=true')],
  },
  acknowledgement: {
    reason:
      "A payout has failed, and its money is back at the gateway. Check the bank details in the gateway's dashboard.",
    actions: [
      open('See the payout', '?waiting=true'),
      { label: 'I have dealt with it', href: `${PAGE}/acknowledgement`, method: 'post', ownersOnly: true },
    ],
  },
} satisfies Record<string, Pick<AttentionItem, 'reason' | 'actions'>>;

/** One item for each cause, however many transactions have it. */
export const gatewayBalanceNeedingAttention: AttentionSource = async (sql) => {
  const rows = await sql<{ cause: keyof typeof ITEMS; since: Date }[]>`
    select * from (
      select 'day' as cause, needs_day_since as since from gateway_reading
      union all select 'failure', failing_since from gateway_reading where failing_since < now() - interval '2 hours'
      union all select cause, (select min(at) from gateway_transactions where needs = cause)
      from unnest(array['account', 'amount', 'acknowledgement']) cause) causes
    where since is not null`;
  return rows.map(({ cause, since }) => ({ partId: null, orderNumber: null, since, ...ITEMS[cause] }));
};
