/** An order as a store reports it. Amounts are in minor units of the store's own currency, not the customer's. */
export interface StoreOrder {
  id: string;
  /** What the merchant and the customer call it, such as "#1042". */
  name: string;
  createdAt: Date;
  /** It has been paid in full, even if some or all has since been refunded. */
  isPaid: boolean;
  isCancelled: boolean;
  /** Why the store says not to ship it yet, as a sentence. */
  hold?: string;
  /** A sentence that a person should read before it ships: a risk of fraud, or that it is a test. */
  warning?: string;
  currency: string;
  /** Whether the prices, discounts and shipping below include their tax. */
  pricesIncludeTax: boolean;
  email?: string;
  /** As the store has it, right or wrong. Absent if there is none. */
  shippingAddress?: StoreAddress;
  /** The customer's own note. */
  note?: string;
  shippingMethod?: string;
  /** As first charged, after its discounts. */
  shipping: number;
  shippingTax: number;
  /** Every line that it has had, of any kind. */
  lines: StoreLine[];
  /** All that has gone back to the customer, Waybill's own refunds included. */
  refunded: number;
}

export interface StoreAddress {
  name?: string;
  company?: string;
  line1?: string;
  line2?: string;
  city?: string;
  /** A code or a name. */
  region?: string;
  postcode?: string;
  /** The two-letter code. */
  country?: string;
  phone?: string;
}

export interface StoreLine {
  id: string;
  sku?: string;
  name: string;
  /** As ordered. `discount` and `tax` are for all of these units. */
  quantity: number;
  /** Less those refunded or removed since, by Waybill too. */
  currentQuantity: number;
  /** How many the store counts as shipped, by Waybill too. Absent where it does not keep count. */
  shippedQuantity?: number;
  /** Before discounts. */
  unitPrice: number;
  /** With its share of the order's discounts. */
  discount: number;
  tax: number;
  /** False for downloads, gift cards, fees and tips. */
  requiresShipping: boolean;
}
