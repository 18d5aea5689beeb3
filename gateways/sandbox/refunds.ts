import { addMovement } from './balance.ts';
import { testCardEnding } from './cards.ts';
import { blocksRefunds, changeDispute, disputesOf, isOpenInquiry, withdrawnBy } from './disputes.ts';
import { invalid } from './errors.ts';
import { chargeOf, LATER_SECONDS, unexpectedState } from './intents.ts';
import { now, type Refund, stamp } from './objects.ts';
import type { RefundParams } from './params.ts';
import type { Store } from './store.ts';

export async function createRefund(store: Store, params: RefundParams): Promise<Refund> {
  const intent = await store.lock('payment_intent', params.payment_intent, 'payment_intent');
  if (intent.status !== 'succeeded') throw unexpectedState(intent, 'refunded');
  const charge = await chargeOf(store, intent);
  const disputes = charge.disputed ? await disputesOf(store, intent) : [];
  const withdrawn = disputes.reduce((total, dispute) => total + withdrawnBy(dispute), 0);
  const remainder = charge.amount_captured - charge.amount_refunded - withdrawn;
  if (disputes.some(({ status }) => blocksRefunds(status)) || (withdrawn > 0 && remainder <= 0)) {
    throw invalid('A disputed charge cannot be refunded.', 'charge_disputed');
  }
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
  // Even a pending refund leaves the balance at once, and the charge's fee is not given back.
  await addMovement(store, refund, { type: 'refund', amount: -amount });
  const endedInquiries = amount === remainder ? disputes.filter(({ status }) => isOpenInquiry(status)) : [];
  for (const inquiry of endedInquiries) await changeDispute(store, inquiry, { status: 'warning_closed' });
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
  await addMovement(store, failed, { type: 'refund_failure', amount: refund.amount });
  store.emit('refund.updated', failed);
  store.emit('refund.failed', failed);
}
