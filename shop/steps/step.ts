import { only, type Transaction } from '../database/connection.ts';
import type { LockedPart } from '../parts/lock.ts';
import type { Progress } from '../parts/progress.ts';
import type { PaymentCall } from '../payments/payments.ts';

/**
 * One step of a part's workflow. It looks at the record and does what is still to do, which may be nothing.
 * If it needs the gateway it returns the call to make, and is run again once the outcome is on record.
 */
export type Step = (tx: Transaction, part: LockedPart, terms: GatewayTerms) => Promise<PaymentCall | undefined>;

export interface GatewayTerms {
  minimumCharge(currency: string): number;
}

export async function progressOf(tx: Transaction, part: LockedPart): Promise<Progress> {
  const { eventId } = only(
    await tx<{ eventId: number }[]>`select max(id) as event_id from events where part_id = ${part.id}`,
  );
  return { stage: part.stage, eventId, dueIn: null, finished: part.finishedAt !== null };
}
