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

/** The gateway takes nothing below its minimum. Such a part ships all the same, and its total is written off. */
export function isChargeable(part: LockedPart, terms: GatewayTerms): boolean {
  return part.total > 0 && part.total >= terms.minimumCharge(part.currency);
}

export async function progressOf(tx: Transaction, part: LockedPart, terms: GatewayTerms): Promise<Progress> {
  // With no hold at all, as when one has lapsed, a new one is due now.
  const { eventId, renewAt } = only(
    await tx<{ eventId: number; renewAt: Date | null }[]>`
      select (select max(id) from events where part_id = ${part.id}) as event_id,
        case when count(*) = 0 then now() when every(status = 'held') then max(renew_at) end as renew_at
      from payments where part_id = ${part.id} and status in ('held', 'captured')`,
  );
  const keepsHold = part.stage === 'awaiting_shipment' && isChargeable(part, terms);
  const times = [part.dueAt, keepsHold ? renewAt : null].flatMap((at) => at?.getTime() ?? []);
  const dueIn = times.length > 0 ? Math.max(Math.min(...times) - Date.now(), 1) : null;
  return { stage: part.stage, eventId, dueIn, finished: part.finishedAt !== null };
}
