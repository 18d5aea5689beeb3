import { testCardEnding } from './cards.ts';
import { invalid } from './errors.ts';
import { chargeOf, LATER_SECONDS, unexpectedState } from './intents.ts';
import { type Dispute, type Intent, now, type Refund, stamp } from './objects.ts';
import type { RefundParams } from './params.ts';
import type { Store } from './store.ts';

export async function createRefund(store: Store, params: RefundParams): Promise<Refund> {
  const intent = await store.lock('payment_intent', params.payment_intent, 'payment_intent');
  if (intent.status !== 'succeeded') throw unexpectedState(intent, 'refunded');
  const charge = await chargeOf(store, intent);
  if (charge.disputed) throw invalid('A disputed charge cannot be refunded.', 'charge_disputed');
  const remainder = charge.amount_captured - charge.amount_refunded;
  if (remainder === 0) throw invalid('This charge has been refunded in full.', 'charge_already_refunded');
  const amount = params.amount ?? remainder;
  if (amount > remainder) throw invalid(`At most ${remainder} can be refunded.`, 'amount_too_large', 'amount');

  store.save({ ...charge, amount_refunded: charge.amount_refunded + amount });
  const behaviour = testCardEnding(charge.payment_method_details.card.last4)?.refunds;
  const refund: Refund = {
    ...stamp('refund', 're'),
    status: behaviour === 'slowly' ? 'pending' : 'succeeded',
    payment_intent: intent.id,
    charge: charge.id,
    amount,
    currency: intent.currency,
    metadata: params.metadata ?? {},
  };
  store.emit('refund.created', store.save(refund, behaviour && now() + LATER_SECONDS));
  return refund;
}

/** A refund's later outcome: a pending one succeeds, and one that seemed to succeed fails. */
export async function settleRefund(store: Store, refund: Refund): Promise<void> {
  if (refund.status === 'pending') {
    store.emit('refund.updated', store.save<Refund>({ ...refund, status: 'succeeded' }));
    return;
  }
  const charge = await chargeOf(store, await store.lock('payment_intent', refund.payment_intent));
  store.save({ ...charge, amount_refunded: charge.amount_refunded - refund.amount });
  const failed = store.save<Refund>({ ...refund, status: 'failed', failure_reason: 'expired_or_canceled_card' });
  store.emit('refund.updated', failed);
  store.emit('refund.failed', failed);
}

export async function openDispute(store: Store, intent: Intent): Promise<void> {
  store.save(intent);
  const charge = store.save({ ...(await chargeOf(store, intent)), disputed: true });
  const dispute = store.save<Dispute>({
    ...stamp('dispute', 'du'),
    status: 'needs_response',
    payment_intent: intent.id,
    charge: charge.id,
    amount: charge.amount_captured,
    currency: charge.currency,
    reason: 'fraudulent',
  });
  store.emit('charge.dispute.created', dispute);
}

export async function closeDispute(store: Store, id: string, status: 'won' | 'lost'): Promise<void> {
  const dispute = await store.lock('dispute', id);
  if (dispute.status !== 'needs_response') throw invalid(`This dispute is already ${dispute.status}.`);
  const charge = await chargeOf(store, await store.lock('payment_intent', dispute.payment_intent));
  store.save({ ...charge, disputed: status === 'lost' });
  store.emit('charge.dispute.closed', store.save<Dispute>({ ...dispute, status }));
}
