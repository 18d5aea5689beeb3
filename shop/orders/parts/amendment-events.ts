/** What the audit trail says of changes to a placed order. Personal details are in `message`, which erasure blanks. */
import type { Format } from '../../foundation/language/format.ts';

export type PartChange = 'address' | 'method' | 'goods' | 'note';

export type AmendmentOutcome = 'accepted' | 'declined' | 'withdrawn' | 'lapsed' | 'impossible';

export type AmendmentEvent =
  | { kind: 'amended'; changes: PartChange[]; message?: string }
  | { kind: 'goods_added'; goods: string }
  | { kind: 'goods_swapped'; goods: string; reference: string }
  | { kind: 'repriced'; from: number; to: number }
  | { kind: 'rise_borne'; amount: number }
  | { kind: 'amendment_proposed'; amount: number; until: string; stopsSupplier: boolean }
  | { kind: 'amendment_ended'; outcome: AmendmentOutcome; amount: number; releasesSupplier: boolean; message?: string }
  | { kind: 'email_corrected'; message: string }
  | { kind: 'note_added' };

const KINDS: AmendmentEvent['kind'][] = [
  'amended',
  'goods_added',
  'goods_swapped',
  'repriced',
  'rise_borne',
  'amendment_proposed',
  'amendment_ended',
  'email_corrected',
  'note_added',
];

export function isAmendmentEvent(event: { kind: string }): event is AmendmentEvent {
  return KINDS.some((kind) => kind === event.kind);
}

const CHANGES: Record<PartChange, string> = {
  address: 'the delivery address',
  method: 'the shipping method',
  goods: 'the goods',
  note: 'the delivery note',
};

const OUTCOMES: Record<AmendmentOutcome, string> = {
  accepted: 'was accepted',
  declined: 'was declined',
  withdrawn: 'was withdrawn',
  lapsed: 'was not accepted in time',
  impossible: 'could no longer be made',
};

export function amendmentText(
  event: AmendmentEvent,
  { money, dateTime }: Format,
): { staff: string; customer?: string; supplier?: string } {
  const toStaffAndCustomer = (text: string): { staff: string; customer: string } => ({ staff: text, customer: text });
  switch (event.kind) {
    case 'amended': {
      const text = `Changed: ${event.changes.map((change) => CHANGES[change]).join(', ')}`;
      return {
        staff: event.message ? `${text}. The address was ${event.message}` : text,
        customer: text,
        supplier: text,
      };
    }
    case 'goods_added':
      return { ...toStaffAndCustomer(`Added to the order: ${event.goods}`), supplier: 'Order placed' };
    case 'goods_swapped':
      return {
        staff: `Swapped for the goods of part ${event.reference}: ${event.goods}`,
        customer: `Swapped for the goods of delivery ${event.reference}: ${event.goods}`,
        supplier: `Withdrawn: ${event.goods}`,
      };
    case 'repriced':
      return toStaffAndCustomer(`The price went from ${money(event.from)} to ${money(event.to)}`);
    case 'rise_borne':
      return { staff: `The shop bears ${money(event.amount)}`, customer: `We took off ${money(event.amount)}` };
    case 'amendment_proposed':
      return {
        ...toStaffAndCustomer(
          `A change costing ${money(event.amount)} more can be accepted until ${dateTime(event.until)}`,
        ),
        ...(event.stopsSupplier && { supplier: 'Asked to wait, as the order may change' }),
      };
    case 'amendment_ended':
      return {
        ...toStaffAndCustomer(
          `The change costing ${money(event.amount)} more ${OUTCOMES[event.outcome]}${event.message ? `. ${event.message}` : ''}`,
        ),
        ...(event.releasesSupplier && { supplier: 'No need to wait any longer' }),
      };
    case 'email_corrected':
      return {
        staff: `The e-mail address was corrected. It was ${event.message}`,
        customer: 'We corrected your e-mail address',
      };
    case 'note_added':
      return { staff: 'A private note was added' };
  }
}
