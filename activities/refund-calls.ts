import { GatewayOutage, type GatewayRefund, type PaymentGateway } from '../gateways/stripe/types.ts';
import { recordRefundOutcome } from '../shop/after-sales/refunds/outcomes.ts';
import { type LockedRefund, lockRefund } from '../shop/after-sales/refunds/refund.ts';
import {
  callToMake,
  type RefundCall,
  recordRefundOutage,
  recordRefundPoll,
  refundToPoll,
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
      await locked(db, id, (tx, refund) =>
        recordRefundOutage(tx, refund, call, error.message, error instanceof FailedWithoutEffect),
      );
    }
    throw error;
  });
  await locked(db, id, (tx, refund) => recordRefundOutcome(tx, refund, outcome));
}

/** The gateway is always asked first, which still works after it has forgotten the key. */
async function refundOnce(gateway: PaymentGateway, call: RefundCall): Promise<GatewayRefund> {
  const lookUp = (): Promise<GatewayRefund | undefined> => gateway.findRefund(call.chargeId, call.reference);
  const known = await lookUp();
  if (known) return known;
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
  const gatewayId = await locked(db, id, async (_tx, refund) => refundToPoll(refund));
  if (!gatewayId) return;
  const outcome = await gateway.readRefund(gatewayId);
  await locked(db, id, (tx, refund) => recordRefundPoll(tx, refund, outcome));
}

async function locked<Result>(
  db: Database,
  id: number,
  work: (tx: Transaction, refund: LockedRefund) => Promise<Result>,
): Promise<Result> {
  const { result } = await db.begin(async (tx) => ({ result: await work(tx, await lockRefund(tx, WAYBILL, id)) }));
  return result;
}
