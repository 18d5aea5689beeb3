import type Stripe from 'stripe';
import { fromStripeAmount } from './amounts.ts';
import { entryFor, expanded, idOf, nullIfMissing, read } from './client.ts';
import type { BalancePage, BalanceTransaction, Listed } from './types.ts';

type Kind = BalanceTransaction['kind'];

/** Every type that Stripe lists. One that it adds later is `other`, and so is put before a person. */
const KINDS: Record<Listed<Stripe.BalanceTransaction.Type>, Kind> = {
  charge: 'charge',
  payment: 'charge',
  refund: 'refund',
  payment_refund: 'refund',
  refund_failure: 'refund',
  stripe_fee: 'fee',
  stripe_fx_fee: 'fee',
  tax_fee: 'fee',
  payout: 'payout',
  payout_failure: 'payout_failure',
  payout_cancel: 'bank',
  topup: 'bank',
  topup_reversal: 'bank',
  payment_network_reserve_hold: 'reserve',
  payment_network_reserve_release: 'reserve',
  payout_minimum_balance_hold: 'reserve',
  payout_minimum_balance_release: 'reserve',
  reserve_hold: 'reserve',
  reserve_release: 'reserve',
  reserve_transaction: 'reserve',
  reserved_funds: 'reserve',
  adjustment: 'other',
  advance: 'other',
  advance_funding: 'other',
  anticipation_repayment: 'other',
  application_fee: 'other',
  application_fee_refund: 'other',
  climate_order_purchase: 'other',
  climate_order_refund: 'other',
  connect_collection_transfer: 'other',
  contribution: 'other',
  fee_credit_funding: 'other',
  inbound_transfer: 'other',
  inbound_transfer_reversal: 'other',
  issuing_authorization_hold: 'other',
  issuing_authorization_release: 'other',
  issuing_dispute: 'other',
  issuing_dispute_provisional_credit: 'other',
  issuing_dispute_provisional_credit_reversal: 'other',
  issuing_transaction: 'other',
  obligation_outbound: 'other',
  obligation_reversal_inbound: 'other',
  payment_failure_refund: 'other',
  payment_reversal: 'other',
  payment_unreconciled: 'other',
  stripe_balance_payment_debit: 'other',
  stripe_balance_payment_debit_reversal: 'other',
  tax_fund: 'other',
  transfer: 'other',
  transfer_cancel: 'other',
  transfer_failure: 'other',
  transfer_refund: 'other',
};

/** Where the reporting category says more than the type, as it does for an `adjustment`. */
const CATEGORIES: Record<string, Kind> = {
  dispute: 'dispute',
  dispute_reversal: 'dispute',
  refund_failure: 'refund',
  partial_capture_reversal: 'charge',
  charge_failure: 'other',
  fee: 'fee',
};

/** The balances that charges, refunds and disputes move. Stripe keeps others, such as one for the cards that it issues. */
const PAYMENT_BALANCES = ['payments', 'refund_and_dispute_prefunding'];

export async function readBalance(stripe: Stripe, currency: string): Promise<number> {
  const balance = await read('read the balance', () => stripe.balance.retrieve());
  const total = [balance, balance.refund_and_dispute_prefunding]
    .flatMap((funds) => (funds ? [...funds.available, ...funds.pending] : []))
    .filter((funds) => funds.currency === currency.toLowerCase())
    .reduce((sum, { amount }) => sum + amount, 0);
  return fromStripeAmount(total, currency);
}

export async function listBalanceTransactions(stripe: Stripe, since: Date, after: string | null): Promise<BalancePage> {
  const params = { limit: 100, created: { gte: Math.floor(since.getTime() / 1000) }, expand: ['data.source'] };
  const page = await read(
    'list balance transactions',
    () => stripe.balanceTransactions.list({ ...params, starting_after: after ?? undefined }),
    after ? nullIfMissing : undefined,
  );
  // The keys have changed since the page before, so this account's list is begun from the top.
  if (!page) return listBalanceTransactions(stripe, since, null);
  return {
    items: page.data
      .filter(({ balance_type: type }) => PAYMENT_BALANCES.includes(type ?? 'payments'))
      .map(toTransaction),
    next: page.has_more ? (page.data.at(-1)?.id ?? null) : null,
  };
}

export function toTransaction(transaction: Stripe.BalanceTransaction): BalanceTransaction {
  const { id, type, currency, amount, fee, net, exchange_rate: rate } = transaction;
  const source = expanded(transaction.source);
  const intent = source && 'payment_intent' in source ? source.payment_intent : null;
  const sourceCurrency = source && 'currency' in source ? source.currency : null;
  return {
    gatewayId: id,
    at: new Date(transaction.created * 1000),
    kind: entryFor(CATEGORIES, transaction.reporting_category) ?? entryFor(KINDS, type) ?? 'other',
    type,
    currency: currency.toUpperCase(),
    amount: fromStripeAmount(amount, currency),
    fee: fromStripeAmount(amount, currency) - fromStripeAmount(net, currency),
    convertedFee:
      rate && sourceCurrency
        ? { currency: sourceCurrency.toUpperCase(), amount: fromStripeAmount(Math.round(fee / rate), sourceCurrency) }
        : null,
    sourceId: transaction.source && idOf(transaction.source),
    chargeId: intent ? idOf(intent) : null,
  };
}
