import type { RefundActivities } from '../activities/after-sales.ts';
import { followRecord, type StateOf } from './follow-record.ts';

type ActivityName = keyof RefundActivities;
type State = StateOf<RefundActivities[ActivityName]>;

/**
 * Money that is owed to a customer, from the decision until it can no longer come back.
 * The loop is for a refund that fails and is tried again.
 */
export async function payRefund(input: { refundId: number }): Promise<State['stage']> {
  const subject = { id: input.refundId, input, labels: LABELS, read: 'readRefund' } as const;
  const refund = await followRecord<State, ActivityName>(subject, 'readRefund');
  while (!refund.isFinished()) {
    await refund.when('requested', 'sendRefund');
    await refund.waitWhile('pending', 'the gateway to pay it', { orElse: 'lookAtRefund' });
    await refund.waitWhile('succeeded', 'the month in which a bank can send it back', { orElse: 'lookAtRefund' });
    await refund.waitWhile('failed', 'the owner to try again or pay it another way', { orElse: 'remindOwnerOfRefund' });
    await refund.take('announceOtherPayment');
  }
  return refund.state().stage;
}

const LABELS: Record<ActivityName, string> = {
  readRefund: 'Reading the database',
  sendRefund: 'Refunding the card',
  lookAtRefund: 'Asking the gateway how the refund stands',
  remindOwnerOfRefund: 'Reminding the owner',
  announceOtherPayment: 'Telling the customer, if it was paid another way',
};
