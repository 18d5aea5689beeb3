/** Who is looking or acting. `name` goes into the audit trail. */
export type Actor =
  { role: 'staff' | 'system'; name: string } | { role: 'customer'; name: string; orderId: number } | SupplierActor;

export interface SupplierActor {
  role: 'supplier';
  name: string;
  supplierId: number;
  /** Set for someone who came by the link in a mail, which opens that one part. */
  partId?: number;
}

export const WAYBILL: Actor = { role: 'system', name: 'Waybill' };

export function customerOf(order: { id: number }): Actor {
  return { role: 'customer', name: 'Customer', orderId: order.id };
}
