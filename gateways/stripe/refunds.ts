import type Stripe from 'stripe';
import { fromStripeAmount, toStripeAmount } from './amounts.ts';
import { each, idOf, read, type StripeError, wasReplayed, write } from './client.ts';
import type { Dispute, GatewayRefund, RefundRequest } from './types.ts';

const REFUND_OUTCOMES: Record<string, GatewayRefund['status']> = {
  succeeded: 'succeeded',
  failed: 'failed',
  canceled: 'failed',
};

/** An inquiry that closes takes no money. Any status that does not say where the money went stays open, for a person. */
const DISPUTE_OUTCOMES: Record<string, Dispute['status']> = {
  won: 'won',
  warning_closed: 'won',
  lost: 'lost',
};

export async function refund(stripe: Stripe, request: RefundRequest): Promise<GatewayRefund> {
  const { key, chargeId, amount, currency, reference } = request;
  const params = { payment_intent: chargeId, amount: toStripeAmount(amount, currency), metadata: { reference } };
  const answer = await write('make a refund', () => stripe.refunds.create(params, { idempotencyKey: key }), refusalOf);
  if (typeof answer === 'string') return { gatewayId: null, reference, status: 'failed', failureReason: answer };
  return wasReplayed(answer) ? readRefund(stripe, answer.id) : toRefund(answer);
}

function refusalOf({ statusCode, rawType, code = '', param }: StripeError): string | undefined {
  if ((statusCode !== 400 && statusCode !== 402) || rawType === 'idempotency_error') return undefined;
  const aboutThisCharge = /^(charge_|refund_|amount_|payment_intent_|balance_insufficient)/.test(code);
  return aboutThisCharge || param === 'amount' || rawType === 'card_error' ? code || 'invalid_amount' : undefined;
}

/** Of several refunds with the reference, one that has not failed comes first. */
export async function findRefund(
  stripe: Stripe,
  chargeId: string,
  reference: string,
): Promise<GatewayRefund | undefined> {
  let newest: GatewayRefund | undefined;
  for await (const item of each('list refunds', (page) => stripe.refunds.list({ ...page, payment_intent: chargeId }))) {
    const found = toRefund(item);
    if (found.reference !== reference) continue;
    if (found.status !== 'failed') return found;
    newest ??= found;
  }
  return newest;
}

export async function readRefund(stripe: Stripe, gatewayId: string): Promise<GatewayRefund> {
  return toRefund(await read('read a refund', () => stripe.refunds.retrieve(gatewayId)));
}

function toRefund(refund: Stripe.Refund): GatewayRefund {
  const status = REFUND_OUTCOMES[refund.status ?? ''] ?? 'pending';
  return {
    gatewayId: refund.id,
    reference: refund.metadata?.reference ?? null,
    status,
    failureReason: status === 'failed' ? (refund.failure_reason ?? refund.status) : null,
  };
}

export async function readDispute(stripe: Stripe, gatewayId: string): Promise<Dispute> {
  const dispute = await read('read a dispute', () => stripe.disputes.retrieve(gatewayId));
  return {
    gatewayId: dispute.id,
    chargeId: idOf(dispute.payment_intent ?? dispute.charge),
    amount: fromStripeAmount(dispute.amount, dispute.currency),
    reason: dispute.reason,
    status: DISPUTE_OUTCOMES[dispute.status] ?? 'open',
  };
}
