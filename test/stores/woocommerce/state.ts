/** What the store holds. Amounts are in minor units, and those of lines may have fractions, as WooCommerce's do. */
import type { Address } from '../../../shop/foundation/addresses/address.ts';

export interface Options {
  port?: number;
  name?: string;
  currency?: string;
  taxesIncluded?: boolean;
  /** A fraction, such as 0.2. It applies to shipping and fees too. */
  taxRate?: number;
  /** WordPress believes that it is reached by HTTPS, as behind a proxy that says so. Otherwise it takes only OAuth. */
  seesHttps?: boolean;
  dropsAuthorization?: boolean;
  isKeyReadOnly?: boolean;
  hasPlainPermalinks?: boolean;
  /** WordPress answers, and WooCommerce's routes are gone. */
  isDeactivated?: boolean;
  /** Every request is redirected there. */
  movedTo?: string;
  hasTrackingPlugin?: boolean;
  /** A plug-in numbers the orders from this, so that an order's number is not its id. */
  firstOrderNumber?: number;
  /** Stock management is switched off for the whole store. */
  ignoresStock?: boolean;
  /** As an unaltered WordPress does, it calls no private address, and so none that a test has. */
  refusesPrivateAddresses?: boolean;
  /** How long a delivery waits in the queue, which on a real store can be a minute or more. */
  queueMs?: number;
}

export interface Sold {
  id: number;
  sku: string;
  price: number | null;
  /** Null where it is not counted. */
  stock: number | null;
  virtual: boolean;
  options: Record<string, string>;
  status: string;
  /** In kilograms. */
  weight?: string;
  barcode?: string;
  isOutOfStock?: boolean;
}

/** A simple product is sold as itself, and a variable one as its variations. */
export interface Product extends Sold {
  title: string;
  type: 'simple' | 'variable' | 'external';
  description: string;
  categoryIds: number[];
  pictures: string[];
  isHidden: boolean;
  variations: Sold[];
}

export interface Item {
  id: number;
  name: string;
  net: number;
  tax: number;
}

export interface Line extends Item {
  product?: Product;
  sold?: Sold;
  quantity: number;
  /** Before coupons. */
  subtotal: number;
  subtotalTax: number;
  meta: Record<string, string>;
}

export interface Refund {
  id: number;
  createdAt: Date;
  amount: number;
  reason: string;
  items: { id: number; quantity: number; net: number; tax: number }[];
  movedMoney: boolean;
  by: 'app' | 'merchant';
}

export interface Order {
  id: number;
  number: string;
  status: string;
  statusBeforeTrash?: string;
  createdAt: Date;
  modifiedAt: Date;
  paidAt: Date | null;
  completedAt: Date | null;
  paymentMethod: 'stripe' | 'bacs' | 'cod';
  email: string;
  note: string;
  billing: Partial<Address>;
  shipping: Partial<Address>;
  lines: Line[];
  fees: Item[];
  shippingLines: (Item & { method: string })[];
  /** What a gift card plug-in has taken off the total, with no line to show for it. */
  giftCard: number;
  isStockReduced: boolean;
  refunds: Refund[];
  notes: { id: number; text: string; isForCustomer: boolean }[];
  trackings: { tracking_id: string; tracking_provider: string; tracking_number: string; tracking_link: string }[];
}

export function emptyState(options: Options, publish: (topic: string, order: Order) => void) {
  let lastId = 100;
  return {
    name: 'Marsh &amp; Daughter',
    currency: 'GBP',
    taxRate: 0,
    ...options,
    products: [] as Product[],
    categories: [] as { id: number; name: string; parent: number }[],
    orders: [] as Order[],
    /** Products, orders and refunds share one series, as WordPress's posts do. */
    newId: () => ++lastId,
    publish,
  };
}

export type State = ReturnType<typeof emptyState>;

/** The store keeps no finer time. */
export function wholeSecond(date = new Date()): Date {
  return new Date(Math.floor(date.getTime() / 1000) * 1000);
}

export class RestError extends Error {
  readonly status: number;
  readonly code: string;

  constructor(status: number, code: string, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}
