import type Stripe from 'stripe';
import { fromStripeAmount, toStripeAmount } from './amounts.ts';
import {
  each,
  entryFor,
  idOf,
  isMissing,
  isRefusal,
  nullIfMissing,
  read,
  type StripeError,
  wasReplayed,
  write,
} from './client.ts';
import type { GatewayRefund, RefundRequest } from './types.ts';

/** The package types a refund's status as any string. One that is not here is taken as pending. */
const STATUSES: Record<string, GatewayRefund['status']> = {
  pending: 'pending',
  requires_action: 'pending',
  succeeded: 'succeeded',
  failed: 'failed',
  canceled: 'failed',
};

export async function refund(stripe: Stripe, request: RefundRequest): Promise<GatewayRefund> {
  const { key, chargeId, amount, currency, reference } = request;
  const params = { payment_intent: chargeId, amount: toStripeAmount(amount, currency), metadata: { reference } };
  const answer = await write('make a refund', () => stripe.refunds.create(params, { idempotencyKey: key }), refusalOf);
  if (typeof answer === 'string') {
    return { gatewayId: null, chargeId, amount, reference, status: 'failed', failureReason: answer };
  }
  return (wasReplayed(answer) && (await readRefund(stripe, answer.id))) || toRefund(answer);
}

/** Whatever the cause, the refund has failed, and the owner can try it again or pay it another way. */
function refusalOf(error: StripeError): string | undefined {
  if (!isRefusal(error)) return undefined;
  if (isMissing(error)) return 'unknown_to_gateway';
  return error.code || (error.param === 'amount' ? 'invalid_amount' : 'refused');
}

/** Of several refunds with the reference, one that has not failed comes first. */
export async function findRefund(
  stripe: Stripe,
  chargeId: string,
  reference: string,
): Promise<GatewayRefund | undefined> {
  let newest: GatewayRefund | undefined;
  for await (const found of refunds(stripe, { payment_intent: chargeId })) {
    if (found.reference !== reference) continue;
    if (found.status !== 'failed') return found;
    newest ??= found;
  }
  return newest;
}

export function listRefunds(stripe: Stripe, since: Date): AsyncGenerator<GatewayRefund> {
  return refunds(stripe, { created: { gte: Math.floor(since.getTime() / 1000) } });
}

async function* refunds(stripe: Stripe, filter: Stripe.RefundListParams): AsyncGenerator<GatewayRefund> {
  for await (const item of each('list refunds', (page) => stripe.refunds.list({ ...page, ...filter }))) {
    yield toRefund(item);
  }
}

export async function readRefund(stripe: Stripe, gatewayId: string): Promise<GatewayRefund | undefined> {
  const found = await read('read a refund', () => stripe.refunds.retrieve(gatewayId), nullIfMissing);
  return found ? toRefund(found) : undefined;
}

function toRefund(refund: Stripe.Refund): GatewayRefund {
  const status = entryFor(STATUSES, refund.status) ?? 'pending';
  return {
    gatewayId: refund.id,
    chargeId: refund.payment_intent ? idOf(refund.payment_intent) : null,
    amount: fromStripeAmount(refund.amount, refund.currency),
    reference: refund.metadata?.reference ?? null,
    status,
    failureReason: status === 'failed' ? (refund.failure_reason ?? refund.status) : null,
  };
}
