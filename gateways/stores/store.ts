/**
 * What Waybill needs of a store that takes orders for it. A connector only translates: it keeps no record, and it
 * does not retry, but for renewing a token. It fails by throwing one of the errors in errors.ts.
 * Ids are the store's own, as text. Amounts are in minor units of the store's currency.
 */
import type { IncomingHttpHeaders } from 'node:http';
import type { StoreHttp } from './http.ts';
import type { StoreOrder } from './order.ts';

export interface StoreKind {
  /** Stored with each connection, and part of the office's addresses, so it never changes. */
  name: string;
  label: string;
  /** The steps by which a merchant gets the credentials, shown above the form. */
  instructions: string[];
  /** The form's first field, which every kind has. */
  addressField: { label: string; hint: string };
  fields: StoreField[];
  /** The store's base address with no slash at its end, from what was typed. Null if it cannot be one. */
  addressFrom(typed: string): string | null;
  /** What is wrong with the fields taken together. Each that is not optional is known to be filled in. */
  problemsWith?(values: StoreValues): { field: string; message: string }[];
  /** Makes no call. A process keeps the result until the values change, so it can hold a token. */
  open(access: StoreAccess): Store;
}

export interface StoreField {
  name: string;
  label: string;
  hint?: string;
  optional?: boolean;
  /** Never shown again once it is saved. All values are stored encrypted. */
  isSecret?: boolean;
  /** Makes it a choice. */
  options?: { value: string; label: string }[];
}

/** By the fields' names, trimmed. One that was left empty is absent. */
export type StoreValues = Record<string, string | undefined>;

export interface StoreAccess {
  address: string;
  values: StoreValues;
  /** Letters and digits, for a store that lets Waybill choose what its webhooks are signed with. */
  webhookSecret: string;
  http: StoreHttp;
}

export interface Store {
  /** Proves the credentials, and as far as it can that they allow everything below. */
  identify(): Promise<{ name: string; currency: string }>;

  /** Creates the webhooks to `url` that are missing and revives those disabled. Answers how many it had to. */
  ensureWebhooks(url: string): Promise<number>;
  removeWebhooks(url: string): Promise<void>;
  /** Checks a delivery's signature, with no call. Null if it is not the store's. A ping names no order. */
  readWebhook(headers: IncomingHttpHeaders, body: Buffer): WebhookHint | null;

  /** Orders of every status that changed at or after `since`, the longest unchanged first. */
  changedOrders(since: Date, cursor: string | null): Promise<Page<ChangedOrder>>;
  /** The order as it now stands, with all its lines. Null if the store no longer has it. */
  readOrder(id: string): Promise<StoreOrder | null>;

  /** The id of what an earlier `createShipment` made of this, if it did. */
  findShipment(shipment: StoreShipment): Promise<string | null>;
  createShipment(shipment: StoreShipment): Promise<string>;
  /** Gives a shipment its present parcels. It looks first, and changes nothing if the store has them already. */
  correctShipment(id: string, shipment: StoreShipment): Promise<void>;
  /** For a store that does not see for itself that nothing of an order is left to ship. Safe to repeat. */
  completeOrder?(id: string): Promise<void>;

  /** What an earlier `createRefund` made of this, if it did. */
  findRefund(refund: StoreRefund): Promise<MadeRefund | null>;
  /** Returns what was paid for these units, with their tax, and restocks nothing. */
  createRefund(refund: StoreRefund): Promise<MadeRefund>;

  /** Everything on sale that has a SKU. */
  stockLevels(cursor: string | null): Promise<Page<StockLevel>>;
  /**
   * Takes up to 100 changes. One whose level is no longer `from` is left alone, since the store has sold some meanwhile.
   * Answers with those that it did not make: for that reason, or with the store's own.
   */
  setStock(changes: StockChange[]): Promise<{ id: string; refusal?: string }[]>;

  /** The products that are shipped: no gift cards or downloads. */
  products(cursor: string | null): Promise<Page<StoreProduct>>;
}

export interface WebhookHint {
  orderIds: string[];
  /** Something has changed, and the delivery does not say of which order. */
  asksForPoll?: boolean;
}

export interface Page<Item> {
  items: Item[];
  /** The cursor of the next page, or null after the last. */
  next: string | null;
}

export interface ChangedOrder {
  id: string;
  /** By the store's clock. */
  changedAt: Date;
}

/** Units of an order's line, by the id that `readOrder` gave it. */
export interface LineUnits {
  id: string;
  quantity: number;
}

export interface StoreShipment {
  orderId: string;
  /** Unique to this shipment, and the same at every try. Letters, digits and hyphens. */
  key: string;
  lines: (LineUnits & { name: string })[];
  /** At least one. Until the shipment's id is known, they are the same at every try. */
  parcels: { carrier: string; trackingNumber: string; trackingUrl: string | null }[];
  /** How often the parcels have been corrected, counting this time. A number can be corrected and then put back. */
  revision: number;
  /** The ids of the order's other shipments, for a store that has nowhere to keep `key`. None of them is this one. */
  otherIds: string[];
}

export interface StoreRefund {
  orderId: string;
  /** Unique to this refund, and the same at every try. Letters, digits and hyphens. */
  key: string;
  lines: LineUnits[];
  /** Whether to return what is left of the shipping charge too, because nothing of the order will be sent. */
  includesShipping: boolean;
  /** A sentence that the customer may see. */
  reason: string;
}

export interface MadeRefund {
  /** The same as `readOrder` gives it among the order's refunds. */
  id: string;
  amount: number;
}

export interface StockLevel {
  /** Whatever `setStock` needs to find it again. */
  id: string;
  sku: string;
  /** What the store would still sell. Null where it does not count this item. */
  quantity: number | null;
}

export interface StockChange {
  id: string;
  from: number | null;
  /** The store is to count the item from now on, if it did not. */
  to: number;
}

export interface StoreProduct {
  /** As in the product's address. Unique in the store. */
  handle: string;
  name: string;
  /** HTML, which the import cleans. */
  description?: string;
  isPublished: boolean;
  manufacturer?: string;
  /** From the top of the tree down. */
  department?: string[];
  tags?: string[];
  pictureUrls?: string[];
  variants: StoreVariant[];
}

export interface StoreVariant {
  sku?: string;
  /** Empty for a product's only variant. */
  options: { name: string; value: string }[];
  /** A decimal with a point, such as "12.50". So is `cost`. */
  price: string;
  cost?: string;
  /** Null where the store does not count it. */
  stock: number | null;
  barcode?: string;
  grams?: number;
  pictureUrl?: string;
}
