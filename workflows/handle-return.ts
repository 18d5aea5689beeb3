import type { ReturnActivities } from '../activities/after-sales.ts';
import { followRecord, type StateOf } from './follow-record.ts';

type ActivityName = keyof ReturnActivities;
type State = StateOf<ReturnActivities[ActivityName]>;

/**
 * Goods that a customer sends back, from the request to the decision to refund them, which starts `payRefund`.
 * The loop is for goods that turn up just as their return lapses.
 */
export async function handleReturn(input: { returnId: number }): Promise<State['stage']> {
  const subject = { id: input.returnId, input, labels: LABELS, read: 'readReturn' } as const;
  const goods = await followRecord<State, ActivityName>(subject, 'announceReturn');
  while (!goods.isFinished()) {
    await goods.waitWhile('requested', 'the owner to approve or decline', { orElse: 'remindOwnerOfReturn' });
    await goods.when('approved', 'sendReturnInstructions');
    await goods.waitWhile('approved', 'the goods to arrive', { orElse: 'letReturnLapse' });
    await goods.when('received', 'acknowledgeReturnedGoods');
    await goods.waitWhile('received', 'the owner to refund or close', { orElse: 'remindOwnerOfReturn' });
    await goods.take('announceEndOfReturn');
  }
  return goods.state().stage;
}

const LABELS: Record<ActivityName, string> = {
  readReturn: 'Reading the database',
  announceReturn: 'Mailing the request to the owner and the customer',
  remindOwnerOfReturn: 'Reminding the owner',
  sendReturnInstructions: 'Telling the customer where to send the goods',
  letReturnLapse: 'Letting the return lapse',
  acknowledgeReturnedGoods: 'Telling the customer that the goods have arrived',
  announceEndOfReturn: 'Telling everyone how the return ended',
};
