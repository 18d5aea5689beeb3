import type { Transaction } from '../../foundation/database/connection.ts';
import { addToOutbox } from '../../foundation/queues/outbox.ts';
import { conflict } from '../../foundation/refusal.ts';
import { after } from '../../foundation/time/duration.ts';
import type { AfterSalesEvent } from '../../orders/parts/after-sales-events.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import { RETURN_MOVES, type ReturnStage } from '../return-stages.ts';
import { changeReturn, type LockedReturn } from './return.ts';

const STAGE_EXPLANATIONS: Record<ReturnStage, string> = {
  requested: 'has not been approved yet',
  approved: 'has been approved, and its goods have not been received yet',
  received: 'has been received',
  refunded: 'has been refunded',
  declined: 'has been declined',
  withdrawn: 'has been withdrawn',
  lapsed: 'has lapsed',
  closed: 'has been closed',
};

/** Moves a return on and sets the deadline of its next wait. The move, its audit row and any signal commit together. */
export async function moveReturn(
  tx: Transaction,
  goods: LockedReturn,
  stage: ReturnStage,
  event: AfterSalesEvent,
  signal?: string,
): Promise<void> {
  if (!RETURN_MOVES[goods.stage].includes(stage))
    throw conflict(`Return ${goods.reference} ${STAGE_EXPLANATIONS[goods.stage]}.`);
  const { returnArrivesWithin, returnAnswerWithin } = goods.part.shop;
  const waits: Partial<Record<ReturnStage, string>> = { approved: returnArrivesWithin, received: returnAnswerWithin };
  const [stageSince, wait] = [new Date(), waits[stage]];
  await changeReturn(tx, goods, { stage, stageSince, dueAt: wait ? after(stageSince, wait) : null, finishedAt: null });
  await recordEvent(tx, goods.part, event);
  if (signal) await addToOutbox(tx, { kind: 'return', id: goods.id }, signal);
}
