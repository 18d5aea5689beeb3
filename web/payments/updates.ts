/** Brings the database up to date with one of the gateway's objects, for a webhook, a poll or a click. */
import type { Dispute, GatewayRefund } from '../../gateways/stripe/types.ts';
import { recordDisputeMissing } from '../../shop/after-sales/disputes/record.ts';
import { recordDisputeUpdate } from '../../shop/after-sales/refunds/disputes.ts';
import { recordRefundUpdate } from '../../shop/after-sales/refunds/updates.ts';
import { findIdleHold, recordChargeUpdate } from '../../shop/orders/payments/updates.ts';
import type { Services } from '../services.ts';

export type Updater = Pick<Services, 'db' | 'gateway' | 'decide'>;

export async function updateCharge({ db, gateway, decide }: Updater, gatewayId: string): Promise<void> {
  const hold = await findIdleHold(db, gatewayId);
  if (!hold) return;
  const charge = await gateway.readCharge(gatewayId);
  await decide((tx) => recordChargeUpdate(tx, hold, charge));
}

export async function updateRefund(services: Updater, refund: GatewayRefund): Promise<void> {
  // It may be the first that the shop hears of a capture made in the dashboard.
  if (refund.chargeId) await updateCharge(services, refund.chargeId);
  await services.decide((tx) => recordRefundUpdate(tx, refund));
}

/** Answers with nothing if the gateway no longer knows the dispute. */
export async function updateDispute({ db, gateway, decide }: Updater, gatewayId: string): Promise<Dispute | undefined> {
  const dispute = await gateway.readDispute(gatewayId);
  await (dispute ? decide((tx) => recordDisputeUpdate(tx, dispute)) : recordDisputeMissing(db, gatewayId));
  return dispute;
}
