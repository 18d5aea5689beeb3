import { type LockedRefund, lockRefund, type RefundStage, readRefund } from '../shop/after-sales/refunds/refund.ts';
import { announceOtherPayment, remindOwnerOfRefund } from '../shop/after-sales/refunds/steps.ts';
import type { ReturnStage } from '../shop/after-sales/return-stages.ts';
import { type LockedReturn, lockReturn, readReturn } from '../shop/after-sales/returns/return.ts';
import {
  acknowledgeReturnedGoods,
  announceEndOfReturn,
  announceReturn,
  letReturnLapse,
  remindOwnerOfReturn,
  sendReturnInstructions,
} from '../shop/after-sales/returns/steps.ts';
import { WAYBILL } from '../shop/foundation/access/actor.ts';
import type { Transaction } from '../shop/foundation/database/connection.ts';
import { failWithoutPersonalData } from './failure.ts';
import { lookAtRefund, sendRefund } from './refund-calls.ts';
import type { Dependencies } from './run-step.ts';

/** The state of a workflow's record (a part, return, refund or newsletter issue) after an activity has run. */
export interface RecordState<Stage> {
  stage: Stage;
  /** Milliseconds until something falls due, or null if nothing will. */
  dueIn: number | null;
  finished: boolean;
}

type Activity<Stage> = (id: number) => Promise<RecordState<Stage>>;

/** The names are in workflow histories, so none may ever be removed. Running any of them twice has one effect. */
export interface ReturnActivities {
  readReturn: Activity<ReturnStage>;
  announceReturn: Activity<ReturnStage>;
  remindOwnerOfReturn: Activity<ReturnStage>;
  sendReturnInstructions: Activity<ReturnStage>;
  letReturnLapse: Activity<ReturnStage>;
  acknowledgeReturnedGoods: Activity<ReturnStage>;
  announceEndOfReturn: Activity<ReturnStage>;
}

export interface RefundActivities {
  readRefund: Activity<RefundStage>;
  sendRefund: Activity<RefundStage>;
  lookAtRefund: Activity<RefundStage>;
  remindOwnerOfRefund: Activity<RefundStage>;
  announceOtherPayment: Activity<RefundStage>;
}

export function createAfterSalesActivities(dependencies: Dependencies): ReturnActivities & RefundActivities {
  const { db } = dependencies;
  const onReturn = (step: (tx: Transaction, goods: LockedReturn) => Promise<void>): Activity<ReturnStage> =>
    stateActivity(async (id) => {
      await db.begin(async (tx) => step(tx, await lockReturn(tx, WAYBILL, id)));
      return readReturn(db, id);
    });
  const onRefund = (step: (tx: Transaction, refund: LockedRefund) => Promise<void>): Activity<RefundStage> =>
    stateActivity(async (id) => {
      await db.begin(async (tx) => step(tx, await lockRefund(tx, WAYBILL, id)));
      return readRefund(db, id);
    });
  return {
    readReturn: stateActivity((id) => readReturn(db, id)),
    announceReturn: onReturn(announceReturn),
    remindOwnerOfReturn: onReturn(remindOwnerOfReturn),
    sendReturnInstructions: onReturn(sendReturnInstructions),
    letReturnLapse: onReturn(letReturnLapse),
    acknowledgeReturnedGoods: onReturn(acknowledgeReturnedGoods),
    announceEndOfReturn: onReturn(announceEndOfReturn),
    readRefund: stateActivity((id) => readRefund(db, id)),
    sendRefund: stateActivity((id) => sendRefund(dependencies, id).then(() => readRefund(db, id))),
    lookAtRefund: stateActivity((id) => lookAtRefund(dependencies, id).then(() => readRefund(db, id))),
    remindOwnerOfRefund: onRefund(remindOwnerOfRefund),
    announceOtherPayment: onRefund(announceOtherPayment),
  };
}

export function stateActivity<Stage>(
  act: (id: number) => Promise<{ stage: Stage; dueAt: Date | null; finishedAt: Date | null }>,
): Activity<Stage> {
  return async (id) => {
    const { stage, dueAt, finishedAt } = await act(id).catch(failWithoutPersonalData);
    return { stage, dueIn: dueAt && Math.max(1, dueAt.getTime() - Date.now()), finished: finishedAt !== null };
  };
}
