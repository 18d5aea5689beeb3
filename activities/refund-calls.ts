import { GatewayOutage, type GatewayRefund, type PaymentGateway } from '../gateways/stripe/types.ts';
import { recordRefundOutcome } from '../shop/after-sales/refunds/outcomes.ts';
import { type LockedRefund, lockRefund, readRefund } from '../shop/after-sales/refunds/refund.ts';
import {
  callToMake,
  isWatched,
  type RefundCall,
  recordRefundOutage,
  recordRefundPoll,
} from '../shop/after-sales/refunds/steps.ts';
import { WAYBILL } from '../shop/foundation/access/actor.ts';
import type { Database, Transaction } from '../shop/foundation/database/connection.ts';
import { FailedWithoutEffect } from './gateway-calls.ts';
import type { Dependencies } from './run-step.ts';

/** Reads the intent, calls out, records the outcome. No transaction spans the call. */
export async function sendRefund({ db, gateway }: Dependencies, id: number): Promise<void> {
  const call = await locked(db, id, callToMake);
  if (!call) return;
  const outcome = await refundOnce(gateway, call).catch(async (error: unknown) => {
    if (error instanceof GatewayOutage) {
      const waitMs = error instanceof FailedWithoutEffect ? gateway.completesWithinMs : undefined;
      await locked(db, id, (tx, refund) => recordRefundOutage(tx, refund, call, error.message, waitMs));
    }
    throw error;
  });
  if (!outcome) throw new GatewayOutage('The payment gateway may still complete a refund that it failed', false);
  // Metadata can be edited in the dashboard, and an answer that was not recorded would be asked for without end.
  await locked(db, id, (tx, refund) => recordRefundOutcome(tx, refund, { ...outcome, reference: call.reference }));
}

/**
 * The gateway is always asked first, which still works after it has forgotten the key.
 * Answers with nothing while an earlier call may still take effect.
 */
async function refundOnce(gateway: PaymentGateway, call: RefundCall): Promise<GatewayRefund | undefined> {
  const lookUp = (): Promise<GatewayRefund | undefined> => gateway.findRefund(call.chargeId, call.reference);
  const known = await lookUp();
  if (known || call.mustWait) return known;
  try {
    return await gateway.refund(call);
  } catch (error) {
    if (!(error instanceof GatewayOutage && error.keySpent)) throw error;
    const made = await lookUp();
    if (!made) throw new FailedWithoutEffect(error.message, true);
    return made;
  }
}

export async function lookAtRefund({ db, gateway }: Dependencies, id: number): Promise<void> {
  const asked = await readRefund(db, id);
  if (!isWatched(asked)) return;
  const outcome = asked.gatewayId ? await gateway.readRefund(asked.gatewayId) : undefined;
  await locked(db, id, (tx, refund) => recordRefundPoll(tx, refund, asked.gatewayId, outcome));
}

async function locked<Result>(
  db: Database,
  id: number,
  work: (tx: Transaction, refund: LockedRefund) => Promise<Result>,
): Promise<Result> {
  const { result } = await db.begin(async (tx) => ({ result: await work(tx, await lockRefund(tx, WAYBILL, id)) }));
  return result;
}
