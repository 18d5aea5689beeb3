/** The audit events of a part that has shipped, and their text in the timeline. */
import type { Format } from '../../foundation/language/format.ts';

export type AfterSalesEvent =
  | { kind: 'return_requested'; returnId: number; goods: string; reason: string }
  | { kind: 'return_approved'; returnId: number; toSupplier: boolean }
  | { kind: 'return_declined' | 'return_closed'; returnId: number; reason: string }
  | { kind: 'return_withdrawn' | 'return_received' | 'return_lapsed' | 'return_refunded'; returnId: number }
  | { kind: 'refund_requested'; refundId: number; amount: number; goods: string; reason?: string }
  | { kind: 'refund_failed'; refundId: number; amount: number; reason: string }
  | { kind: `refund_${RefundChange}`; refundId: number; amount: number }
  | { kind: 'replaced' | 'replacement_placed'; reference: string; goods: string; reason: string; supplierPays: boolean }
  | { kind: 'replacement_dropped' }
  | { kind: 'follow_up_withdrawn'; withdrawnMailId: number }
  | { kind: 'supplier_credited'; refundId: number; amount: number }
  | { kind: 'dispute_opened' | 'inquiry_opened'; disputeId: number; amount: number; reason: string }
  | { kind: 'inquiry_closed' | `dispute_${DisputeChange}`; disputeId: number; amount: number };

type RefundChange =
  'pending' | 'succeeded' | 'retried' | 'paid_from_bank' | 'paid_by_dispute' | 'made_outside' | 'settled_outside';

type DisputeChange =
  'answered' | 'appealed' | 'prevented' | 'won' | 'lost' | 'withdrawal' | 'reinstatement' | 'settled_outside';

export function afterSalesText(
  event: AfterSalesEvent,
  { money }: Format,
): { staff: string; customer?: string; supplier?: string } {
  const staffAndCustomer = (text: string): { staff: string; customer: string } => ({ staff: text, customer: text });
  switch (event.kind) {
    case 'return_requested':
      return staffAndCustomer(`Return requested of ${event.goods}: ${event.reason}`);
    case 'return_approved':
      return {
        ...staffAndCustomer('Return approved'),
        ...(event.toSupplier && { supplier: 'Goods are being returned to you' }),
      };
    case 'return_declined':
      return staffAndCustomer(`Return declined: ${event.reason}`);
    case 'return_closed':
      return staffAndCustomer(`Return closed without a refund: ${event.reason}`);
    case 'return_withdrawn':
      return staffAndCustomer('Return withdrawn');
    case 'return_received':
      return staffAndCustomer('Returned goods received');
    case 'return_lapsed':
      return staffAndCustomer('Return lapsed: the goods did not arrive in time');
    case 'return_refunded':
      return { staff: 'Return settled by a refund' };
    case 'refund_requested':
      return staffAndCustomer(
        `Refund of ${money(event.amount)} agreed for ${event.goods}${event.reason ? `: ${event.reason}` : ''}`,
      );
    case 'refund_pending':
      return { staff: `The gateway has begun the refund of ${money(event.amount)}` };
    case 'refund_succeeded':
      return staffAndCustomer(`${money(event.amount)} refunded to the card`);
    case 'refund_failed':
      return {
        staff: `Refund of ${money(event.amount)} failed (${event.reason})`,
        customer: `The refund of ${money(event.amount)} did not reach the card, and we still owe it to you`,
      };
    case 'refund_retried':
      return staffAndCustomer(`Refund of ${money(event.amount)} tried again`);
    case 'refund_paid_from_bank':
      return staffAndCustomer(`${money(event.amount)} refunded by bank transfer`);
    case 'refund_paid_by_dispute':
      return staffAndCustomer(`The refund of ${money(event.amount)} was paid through the card dispute`);
    case 'refund_made_outside':
      return { staff: `A refund of ${money(event.amount)} was made in the gateway's dashboard` };
    case 'refund_settled_outside':
      return {
        staff: `The refund of ${money(event.amount)} was settled outside Waybill`,
        customer: `${money(event.amount)} refunded to the card`,
      };
    case 'replaced':
      return {
        staff: `${event.goods} replaced by part ${event.reference}, at ${payerOf(event)} cost: ${event.reason}`,
        customer: `${event.goods} replaced by delivery ${event.reference}: ${event.reason}`,
      };
    case 'replacement_placed':
      return {
        staff: `Ordered in place of ${event.goods} of part ${event.reference}, at ${payerOf(event)} cost: ${event.reason}`,
        customer: `Ordered in place of ${event.goods} of delivery ${event.reference}, at no cost to you`,
        supplier: event.supplierPays
          ? `Ordered at your cost, in place of ${event.goods} of order ${event.reference}: ${event.reason}`
          : 'Order placed',
      };
    case 'replacement_dropped':
      return { staff: 'Nothing more is owed for this replacement' };
    case 'follow_up_withdrawn':
      return { staff: 'The mail that asks how the order was will not be sent' };
    case 'supplier_credited':
      return {
        staff: `The supplier credits ${money(event.amount)}`,
        supplier: `${money(event.amount)} taken off what you are owed, for refunded goods`,
      };
    case 'dispute_opened':
      return { staff: `${money(event.amount)} disputed with the bank (${event.reason})` };
    case 'inquiry_opened':
      return { staff: `The bank made an inquiry about ${money(event.amount)} (${event.reason})` };
    case 'inquiry_closed':
      return { staff: 'The inquiry was closed' };
    case 'dispute_appealed':
      return { staff: 'The dispute went to appeal' };
    case 'dispute_prevented':
      return { staff: `A dispute of ${money(event.amount)} was prevented` };
    case 'dispute_withdrawal':
      return { staff: `${money(event.amount)} taken from the gateway balance for the dispute` };
    case 'dispute_reinstatement':
      return { staff: `${money(event.amount)} of the dispute given back to the gateway balance` };
    case 'dispute_settled_outside':
      return { staff: 'The dispute was settled outside Waybill' };
    case 'dispute_answered':
      return { staff: 'Dispute answered' };
    case 'dispute_won':
      return { staff: `Dispute of ${money(event.amount)} won` };
    case 'dispute_lost':
      return { staff: `Dispute lost: the customer keeps ${money(event.amount)}` };
  }
}

function payerOf({ supplierPays }: { supplierPays: boolean }): string {
  return supplierPays ? "the supplier's" : "the shop's";
}
