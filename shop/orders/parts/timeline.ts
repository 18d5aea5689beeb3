import type { Sql } from '../../foundation/database/connection.ts';
import type { Format } from '../../foundation/language/format.ts';
import { afterSalesText } from './after-sales-events.ts';
import { amendmentText, isAmendmentEvent } from './amendment-events.ts';
import { eventsOf, type PartEvent } from './events.ts';
import type { parcelSummary } from './parcels.ts';

export type Reader = 'staff' | 'customer' | 'supplier';

export interface TimelineEntry {
  partId: number;
  at: Date;
  text: string;
  /** The tracking numbers that `text` ends with, joined by commas. */
  trackingNumbers: string[];
  /** For staff only: who did it, and the mail that it is about. */
  actor?: string;
  mailId?: number;
}

/** What has happened to these parts, oldest first, in the words for one reader. Staff get the whole audit trail. */
export async function timelineOf(
  sql: Sql,
  partIds: number[],
  reader: Reader,
  format: Format,
): Promise<TimelineEntry[]> {
  const events = await eventsOf(sql, partIds);
  const withdrawn = events.flatMap(({ event }) => (event.kind === 'follow_up_withdrawn' ? event.withdrawnMailId : []));
  return events.flatMap(({ partId, at, actor, event, times, lastAt }) => {
    const text = textFor(event, format)[reader];
    if (!text) return [];
    const isTracking = event.kind === 'shipped' || event.kind === 'tracking_corrected';
    const trackingNumbers = isTracking ? event.trackingNumber.split(', ') : [];
    if (reader !== 'staff') return [{ partId, at, text, trackingNumbers }];
    const repeats = lastAt ? ` (${times} times, the last on ${format.dateTime(lastAt)})` : '';
    const mailId = 'mailId' in event && !withdrawn.includes(event.mailId) ? event.mailId : undefined;
    return [{ partId, at, text: text + repeats, trackingNumbers, actor, mailId }];
  });
}

type TextByReader = { staff: string } & Partial<Record<Reader, string>>;

function textFor(event: PartEvent, format: Format): TextByReader {
  if (isAmendmentEvent(event)) return amendmentText(event, format);
  const { money } = format;
  switch (event.kind) {
    case 'placed':
      return everyone('Order placed');
    case 'stock_asked':
      return {
        staff: event.isShort ? 'Supplier asked for stock, as its offers do not cover this' : 'Supplier asked for stock',
        customer: 'We began checking the stock',
        supplier: 'Asked to confirm',
      };
    case 'confirmed':
      return {
        ...everyone('Stock confirmed'),
        ...(event.automatically && staffAndSupplier('Stock confirmed automatically')),
      };
    case 'kept_for_digest':
      return { staff: `A message is kept for the supplier's digest of ${format.dateTime(event.until)}` };
    case 'listed_in_digest':
      return { staff: "Listed in the supplier's digest", supplier: 'Listed in your digest' };
    case 'backordered':
      return everyone(`On back order, expected on ${format.date(event.expectedOn)}`);
    case 'wait_accepted':
      return { ...staffAndSupplier('The customer will wait'), customer: 'You chose to wait' };
    case 'reminded':
      return { staff: `The ${event.audience} was reminded`, [event.audience]: 'We sent you a reminder' };
    case 'unanswered':
      return {
        ...staffAndSupplier('Withdrawn: no answer in time'),
        customer: 'We could not confirm the stock in time',
      };
    case 'escalated':
      return { staff: 'The deadline passed, and the owner was told' };
    case 'woken':
      return { staff: 'The workflow was told to read the database again' };
    case 'deadline_extended':
      return { staff: `The deadline was moved to ${format.dateTime(event.until)}` };
    case 'split_off':
      return {
        ...(event.rerouted
          ? {
              staff: `Passed to another supplier as part ${event.reference}: ${event.goods}`,
              supplier: `Withdrawn: ${event.goods}`,
            }
          : staffAndSupplier(`Split off as part ${event.reference}: ${event.goods}`)),
        customer: `Moved to delivery ${event.reference}: ${event.goods}`,
      };
    case 'split_from':
      return {
        ...(event.rerouted
          ? { staff: `Taken over from part ${event.reference} at no extra cost`, supplier: 'Order placed' }
          : staffAndSupplier(`Split from part ${event.reference}`)),
        customer: `Moved here from delivery ${event.reference}, at no extra cost`,
      };
    case 'shipping_moved':
      return {
        staff: `The shipping charge of ${money(event.amount)} moved from part ${event.from} to part ${event.to}`,
        customer: `The shipping charge of ${money(event.amount)} moved from delivery ${event.from} to delivery ${event.to}`,
      };
    case 'postage_moved':
      return {
        staff: `The supplier's postage of ${money(event.amount)} moved from part ${event.from} to part ${event.to}`,
        supplier: `Your postage of ${money(event.amount)} moved from order ${event.from} to order ${event.to}`,
      };
    case 'shipping_reduced':
      return staffAndCustomer(
        `The shipping fell from ${money(event.from)} to ${money(event.to)}, as less is being sent`,
      );
    case 'cancellation_requested':
      return { ...staffAndSupplier('The customer asked to cancel'), customer: 'You asked to cancel' };
    case 'refused':
      return { ...staffAndSupplier(`Refused: ${event.reason}`), customer: 'This turned out to be unavailable' };
    case 'cancelled':
      return { ...staffAndCustomer(`Cancelled: ${event.reason}`), supplier: 'Cancelled: do not ship' };
    case 'authorised':
      return staffAndCustomer(`${money(event.amount)} held on the card, to be charged on shipment`);
    case 'declined':
      return {
        staff: `Card declined for ${money(event.amount)} (${event.code})`,
        customer:
          event.code === 'authentication_required'
            ? 'Your bank wants you to approve the payment'
            : 'The card was declined',
      };
    case 'payment_needed':
      return { staff: 'The customer was asked to fix the payment' };
    case 'payment_retried':
      return staffAndCustomer('The card is being tried again');
    case 'payment_approved':
      return { staff: 'The customer approved the payment', customer: 'You approved the payment' };
    case 'lapsed':
      return staffAndCustomer(`The hold of ${money(event.amount)} on the card lapsed`);
    case 'hold_missing':
      return { staff: `The gateway no longer knows the hold of ${money(event.amount)}. Have its keys changed?` };
    case 'settled_outside':
      return { staff: `The payment of ${money(event.amount)} was settled outside Waybill` };
    case 'written_off':
      return { staff: `${money(event.amount)} written off`, customer: `${money(event.amount)} will not be charged` };
    case 'card_changed':
      return staffAndCustomer(`New card given, ending ${event.last4}`);
    case 'gateway_failed':
      return { staff: `The gateway failed to ${event.operation}, and will be asked again: ${event.message}` };
    case 'step_passed':
      return { staff: `The step “${event.step}” said to go on` };
    case 'step_failed':
      return { staff: `The step “${event.step}” failed, and will be run again: ${event.message}` };
    case 'paused':
      return { staff: `Paused by the step “${event.step}”: ${event.reason}` };
    case 'pause_overdue':
      return { staff: `Still paused by the step “${event.step}” after a day, and the owner was told` };
    case 'low_margin':
      return {
        staff: `The margin of ${money(event.margin)} on ${money(event.income)} is below the minimum of ${event.minimum}%`,
      };
    case 'resumed':
      return { staff: 'Let go on' };
    case 'cleared_to_ship':
      return { ...staffAndSupplier('Cleared to ship'), customer: 'Being packed' };
    case 'label_waiting':
      return staffAndSupplier('A label was made in ShipStation, and will be recorded once this is cleared to ship');
    case 'label_refused':
      return staffAndSupplier(`A label was made in ShipStation, and was not recorded: ${event.message}`);
    case 'put_in_file':
      return staffAndSupplier(`Listed in the file ${event.name}`);
    case 'taken_from_file':
      return staffAndSupplier(`No longer listed in the file ${event.name}, which had not been delivered`);
    case 'shipped':
      return everyone(`Shipped by ${parcelsText(event)}`);
    case 'tracking_corrected':
      return everyone(`Tracking corrected to ${parcelsText(event)}`);
    case 'captured':
      return {
        ...staffAndCustomer(`${money(event.amount)} charged to the card`),
        ...(event.inDashboard && { staff: `${money(event.amount)} captured in the gateway's dashboard` }),
      };
    case 'captured_twice':
      return {
        staff: `A second hold, ${event.gatewayId}, was captured for ${money(event.amount)}. Refund it at the gateway`,
      };
    case 'released':
      return staffAndCustomer(`The hold of ${money(event.amount)} on the card was released`);
    case 'completed':
      return { staff: 'Completed' };
    case 'mail_stored':
      return { staff: `Mail to the ${event.audience}: ${event.subject}` };
    case 'mail_sent':
      return { staff: `Mail sent: ${event.subject}` };
    case 'mail_failed':
      return { staff: `Mail not sent: ${event.subject} (${event.message})` };
    default:
      return afterSalesText(event, format);
  }
}

function parcelsText({ carrier, trackingNumber, parcels }: ReturnType<typeof parcelSummary>): string {
  if (parcels) return `${carrier} in ${parcels} parcels, tracking numbers ${trackingNumber}`;
  return `${carrier}, tracking number ${trackingNumber}`;
}

function everyone(text: string): TextByReader {
  return { staff: text, customer: text, supplier: text };
}

function staffAndCustomer(text: string): TextByReader {
  return { staff: text, customer: text };
}

function staffAndSupplier(text: string): TextByReader {
  return { staff: text, supplier: text };
}
