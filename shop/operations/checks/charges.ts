/** The gateway's own charges against the shop's payments, in both directions. */

import { only, type Sql } from '../../foundation/database/connection.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { partReference } from '../../orders/parts/reference.ts';
import type { PaymentOutcome } from '../../orders/payments/outcomes.ts';
import type { Payment } from '../../orders/payments/payments.ts';
import { confirmedProblems } from './recheck.ts';

interface Charge extends Pick<PaymentOutcome, 'gatewayId' | 'status' | 'captured'> {
  reference: string | null;
  amount: number;
  refunded: number;
}

export interface ChargeSource {
  listCharges(): AsyncIterable<Charge>;
  readCharge(gatewayId: string): Promise<Charge>;
}

/** What the database holds for one reference. */
interface Booked {
  reference: string;
  /** The customer is on the card page, where a hold is made before the shop knows of it. */
  isBeingApproved: boolean;
  payment:
    | (Pick<Payment, 'id' | 'status' | 'gatewayId' | 'amount' | 'captured' | 'calls'> & {
        part: string;
        refunded: number;
        refunding: number;
      })
    | null;
}

const BATCH = 500;

export async function* chargeProblems(
  sql: Sql,
  gateway: ChargeSource,
  { pauseMs, onProgress }: { pauseMs: number; onProgress(message: string): void },
): AsyncGenerator<string> {
  async function recheck(gatewayId: string): Promise<string | undefined> {
    const charge = await gateway.readCharge(gatewayId);
    return problemWith(charge, (await bookedFor(sql, [charge])).get(charge.reference));
  }

  const unseen = await markPaymentsWithMoney(sql);
  let count = 0;
  for await (const charges of ownCharges(gateway, `${(await readShop(sql)).uid}:`)) {
    const booked = await bookedFor(sql, charges);
    const suspects: string[] = [];
    for (const charge of charges) {
      const stored = booked.get(charge.reference);
      if (stored?.payment?.gatewayId === charge.gatewayId) unseen[stored.payment.id] = 0;
      if (charge.gatewayId && problemWith(charge, stored)) suspects.push(charge.gatewayId);
    }
    yield* await confirmedProblems(suspects, recheck, pauseMs);
    count += charges.length;
    if (charges.length === BATCH) onProgress(`Checked ${count} charges`);
  }
  for (let id = unseen.indexOf(1); id >= 0; id = unseen.indexOf(1, id + 1)) yield await describeUnseen(sql, id);
}

/** A flag for each payment id, set if it is held or captured. Each of those must appear in the gateway's list. */
async function markPaymentsWithMoney(sql: Sql): Promise<Uint8Array> {
  const { last } = only(await sql<{ last: number }[]>`select coalesce(max(id), 0) as last from payments`);
  const marks = new Uint8Array(last + 1);
  const payments = sql<
    { id: number }[]
  >`select id from payments where status in ('held', 'captured') and id <= ${last}`;
  for await (const rows of payments.cursor(10_000)) for (const { id } of rows) marks[id] = 1;
  return marks;
}

async function* ownCharges(gateway: ChargeSource, prefix: string): AsyncGenerator<Charge[]> {
  const batch: Charge[] = [];
  for await (const charge of gateway.listCharges()) {
    if (charge.reference?.startsWith(prefix)) batch.push(charge);
    if (batch.length === BATCH) yield batch.splice(0);
  }
  yield batch;
}

async function bookedFor(sql: Sql, charges: Charge[]): Promise<Map<string | null, Booked>> {
  const rows = await sql<Booked[]>`
    select given.reference,
      exists (
        select 1 from card_sessions
        where status = 'open' and id = substring(given.reference from ':visit-([0-9]{1,15})$')::bigint) as is_being_approved,
      (select to_json(payment) from (
        select y.id, y.status, y.gateway_id, y.amount, y.captured, y.calls, ${partReference(sql)} as part, r.*
        from payments y join parts p on p.id = y.part_id join orders o on o.id = p.order_id, lateral (
          select coalesce(sum(amount) filter (where stage = 'succeeded'), 0) as refunded,
            coalesce(sum(amount) filter (where stage in ('requested', 'pending')), 0) as refunding
          from refunds where part_id = p.id and y.status = 'captured') r
        where y.reference = given.reference) payment) as payment
    from unnest(${charges.flatMap(({ reference }) => reference ?? [])}::text[]) as given (reference)`;
  return new Map(rows.map((row) => [row.reference, row]));
}

function problemWith(charge: Charge, booked: Booked | undefined): string | undefined {
  const payment = booked?.payment;
  const theirs = moneyIn(charge);
  // A call that is under way may or may not have had its effect. One that never ends is reported as a stall.
  if (payment ? payment.status === 'pending' : booked?.isBeingApproved) return undefined;
  if (payment?.gatewayId !== charge.gatewayId) {
    if (theirs === NO_MONEY || (charge.status === 'captured' && charge.refunded === charge.captured)) return undefined;
    const whose = payment ? `as an extra charge for part ${payment.part}` : `for ${charge.reference}`;
    const fix = charge.status === 'held' ? 'Cancel' : 'Refund';
    return `The gateway has ${theirs} in ${charge.gatewayId} ${whose}, which the shop has no record of. ${fix} it at the gateway.`;
  }
  if (payment.status === 'held' && payment.calls > 0) return undefined;
  const name = `Part ${payment.part}, charge ${charge.gatewayId}`;
  if (theirs !== moneyIn(payment)) return `${name}: the gateway has ${theirs}, and the shop has ${moneyIn(payment)}.`;
  if (charge.refunded >= payment.refunded && charge.refunded <= payment.refunded + payment.refunding) return undefined;
  return `${name}: the gateway has refunded ${charge.refunded}, and the shop has booked ${payment.refunded}.`;
}

const NO_MONEY = 'nothing held or captured';

function moneyIn({ status, amount, captured }: Pick<Payment, 'status' | 'amount' | 'captured'>): string {
  if (status === 'held') return `${amount} held`;
  return status === 'captured' ? `${captured} captured` : NO_MONEY;
}

async function describeUnseen(sql: Sql, paymentId: number): Promise<string> {
  const { part, gatewayId } = only(
    await sql<{ part: string; gatewayId: string }[]>`
      select ${partReference(sql)} as part, y.gateway_id
      from payments y join parts p on p.id = y.part_id join orders o on o.id = p.order_id where y.id = ${paymentId}`,
  );
  return `Part ${part}, charge ${gatewayId}: the gateway has no such charge. Is the key for the right account?`;
}
