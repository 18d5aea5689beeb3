/** What the stand-in stores. Amounts are in minor units of the store's currency. */
import type { Address } from '../../../shop/foundation/addresses/address.ts';

export interface Options {
  port?: number;
  name?: string;
  currency?: string;
  taxesIncluded?: boolean;
  /** A fraction, such as 0.2. It applies to shipping too. */
  taxRate?: number;
  scopes?: string[];
  /** The app belongs to another organisation than the store does. */
  isForeignApp?: boolean;
  /** The store's plan does not let the app see customers' names and addresses. */
  hidesCustomers?: boolean;
  /** The points that the bucket regains each second. */
  restoreRate?: number;
  /** How long a change takes to show in a search. */
  searchLagMs?: number;
  /** The pause between a webhook's tries. */
  retryMs?: number;
}

export interface Location {
  id: string;
  name: string;
  isFulfillmentService: boolean;
}

export interface Product {
  id: string;
  title: string;
  handle?: string;
  description?: string;
  status?: 'ACTIVE' | 'ARCHIVED' | 'DRAFT' | 'UNLISTED';
  vendor?: string;
  productType?: string;
  category?: string;
  tags?: string[];
  isGiftCard?: boolean;
  pictures?: string[];
  variants: Variant[];
}

export interface Variant {
  id: string;
  itemId: string;
  sku: string | null;
  price: number;
  cost?: number;
  barcode?: string;
  options?: Record<string, string>;
  weight?: { unit: string; value: number };
  picture?: string;
  requiresShipping: boolean;
  tracked: boolean;
  /** What is available, by location. A level that is not active keeps its number, and sells nothing. */
  levels: Map<string, { available: number; isActive: boolean }>;
}

export interface Order {
  id: string;
  name: string;
  createdAt: Date;
  updatedAt: Date;
  cancelledAt: Date | null;
  test: boolean;
  risk: 'ACCEPT' | 'CANCEL' | 'INVESTIGATE' | 'NONE';
  email: string | null;
  note: string | null;
  address: Address | null;
  /** The customer's currency, and how many of its minor units one of the store's is worth. */
  presentment: { currency: string; rate: number };
  shipping: number;
  shippingTax: number;
  shippingLines: number;
  isShippingRefunded: boolean;
  lines: Line[];
  payments: { id: string; gateway: string; amount: number; refunded: number }[];
  /** Until it is routed, the API shows no fulfillment orders. */
  isRouted: boolean;
  fulfilmentOrders: FulfilmentOrder[];
  fulfilments: Fulfilment[];
  refunds: Refund[];
}

export interface Line {
  id: string;
  sku: string | null;
  name: string;
  price: number;
  quantity: number;
  currentQuantity: number;
  /** For the whole quantity, and never lowered by a refund or an edit. So is `tax`. */
  discount: number;
  tax: number;
  requiresShipping: boolean;
  isGiftCard: boolean;
  attributes: Record<string, string>;
}

export interface FulfilmentOrder {
  id: string;
  updatedAt: Date;
  location: Location;
  method: string;
  /** What keeps it from being fulfilled. Otherwise its lines give its status. */
  stop: 'ON_HOLD' | 'SCHEDULED' | 'INCOMPLETE' | null;
  lines: { id: string; line: Line; total: number; remaining: number }[];
}

export interface Units {
  line: Line;
  quantity: number;
}

export interface Tracking {
  company: string | null;
  numbers: string[];
  urls: string[];
}

export interface Fulfilment {
  id: string;
  isCancelled: boolean;
  lines: Units[];
  tracking: Tracking;
  /** How many mails the customer has had about it. */
  mails: number;
  by: 'app' | 'merchant';
}

export interface Refund {
  id: string;
  note: string | null;
  lines: Units[];
  transactions: { id: string; amount: number; status: 'SUCCESS' | 'PENDING' | 'FAILURE' }[];
  by: 'app' | 'merchant';
}

export const ALL_SCOPES = [
  'write_orders',
  'write_merchant_managed_fulfillment_orders',
  'read_third_party_fulfillment_orders',
  'write_inventory',
  'read_products',
  'read_locations',
];

export function emptyState(options: Options, publish: (topic: string, body: object) => void) {
  // Beyond JavaScript's safe integers, as in Shopify's own samples.
  let lastId = 820_982_911_946_154_500n;
  const newId = (type: string) => `gid://shopify/${type}/${++lastId}`;
  const locations: Location[] = [
    { id: newId('Location'), name: 'Shop', isFulfillmentService: false },
    { id: newId('Location'), name: 'Warehouse', isFulfillmentService: false },
    { id: newId('Location'), name: 'Print service', isFulfillmentService: true },
  ];
  return {
    name: 'Harbour Goods',
    currency: 'USD',
    taxesIncluded: false,
    taxRate: 0,
    scopes: ALL_SCOPES,
    ...options,
    newId,
    publish,
    locations,
    products: [] as Product[],
    orders: [] as Order[],
    /** How the payment gateway answers the next refunds. */
    refundStatus: 'SUCCESS' as Refund['transactions'][number]['status'],
  };
}

export type State = ReturnType<typeof emptyState>;

export const numberOf = (id: string): bigint => BigInt(id.split('/').at(-1) ?? '');

/** Shopify's times are whole seconds. */
export const wholeSecond = (): Date => new Date(Math.floor(Date.now() / 1000) * 1000);

export const variantsOf = (state: State) =>
  state.products.flatMap((product) => product.variants.map((variant) => ({ product, variant })));
