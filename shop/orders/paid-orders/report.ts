/** An order that was paid elsewhere, as its channel reports it: its whole present state, never a change. */
import type { Address } from '../../foundation/addresses/address.ts';

/** Amounts are whole minor units of `currency`, and never negative. */
export interface OrderReport {
  /** The channel's own id of the order, which never changes. */
  reference: string;
  /** What people call it, such as `#1042`. */
  number: string;
  /** Times are in ISO 8601, with a zone. */
  placedAt: string;
  /** When the channel last changed it, by the channel's clock. A report that is older than the last one is ignored. */
  updatedAt: string;
  currency: string;
  /** Whether prices, discounts and shipping already hold their tax. */
  pricesIncludeTax: boolean;
  email: string | null;
  /** As it was given, however incomplete. */
  shippingAddress: ReportedAddress;
  deliveryNote: string | null;
  lines: ReportedLine[];
  /** The method that the customer chose, which suppliers are told. */
  shippingMethod: string | null;
  /** After its discounts, and before any refund. */
  shipping: number;
  shippingTax: number;
  /** All that the customer has paid, before any refund. Null if that is simply the lines and the shipping. */
  paid: number | null;
  refunds: ReportedRefund[];
  isCancelled: boolean;
  /** The channel's warning, as a sentence. */
  fraudWarning: string | null;
  /** Why the channel says that it must not be sent yet, as a sentence. */
  hold: string | null;
}

export type ReportedAddress = { [Field in keyof Address]?: string | undefined };

export interface ReportedLine {
  /** The channel's own id of the line. */
  id: string;
  sku: string | null;
  name: string;
  /** All that were bought, with those since removed or refunded. */
  quantity: number;
  /** Those that have been sent or are still to be: `quantity`, less those removed or refunded before they were sent. */
  wanted: number;
  /** Those that the channel counts as sent, by Waybill or by anybody else. */
  fulfilled: number;
  /** Before discounts. */
  unitPrice: number;
  /** On all of `quantity`, with the line's share of any discount on the whole order. */
  discount: number;
  /** On all of `quantity`. */
  tax: number;
  /** False for a gift card, a download or a fee, which Waybill leaves alone. */
  needsShipping: boolean;
}

export interface ReportedRefund {
  id: string;
  /** All that went back to the customer, with its tax and shipping. */
  amount: number;
  /** The units that it was for, if it names any. */
  lines: { id: string; quantity: number }[];
}
