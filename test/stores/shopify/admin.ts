/** What the merchant and their customers do in the store, and the store's own records of it. */
import type { Address } from '../../../shop/foundation/addresses/address.ts';
import { share, sum } from '../../../shop/foundation/money/share.ts';
import * as orders from './orders.ts';
import type { FulfilmentOrder, Line, Order, Product, State, Units, Variant } from './state.ts';
import { numberOf, variantsOf, wholeSecond } from './state.ts';

const ADDRESS: Address = {
  name: 'Ada Marsh',
  line1: '12 Quay Street',
  city: 'Portland',
  region: 'OR',
  postcode: '97201',
  country: 'US',
};

type SkuUnits = { sku: string; quantity: number };

/** A variant with no `stock` is not tracked. */
type NewVariant = Pick<Variant, 'sku' | 'price'> & Partial<Variant> & { stock?: number | null; location?: string };

interface NewLine extends Partial<Pick<Line, 'sku' | 'name' | 'price' | 'requiresShipping' | 'attributes'>> {
  quantity: number;
  /** "Shop", which is the primary one, "Warehouse" or "Print service". */
  location?: string;
}

export interface NewOrder extends Partial<Pick<Order, 'test' | 'risk' | 'email' | 'note' | 'address' | 'presentment'>> {
  lines: NewLine[];
  shipping?: number;
  discount?: number;
  paid?: boolean;
  /** How much of the total each gift card pays. */
  giftCards?: number[];
  /** How many lines the shipping charge is shared over. */
  shippingLines?: number;
  routed?: boolean;
  method?: 'SHIPPING' | 'PICK_UP' | 'LOCAL';
  stop?: FulfilmentOrder['stop'];
  createdAt?: Date;
}

export function admin(state: State) {
  const orderOf = (id: string) =>
    found(
      `order ${id}`,
      state.orders.find((order) => order.id === id),
    );
  const locationOf = (name = 'Shop') =>
    found(
      name,
      state.locations.find((location) => location.name === name),
    );
  const stocked = (sku?: string | null) => variantsOf(state).find(({ variant }) => sku && variant.sku === sku);
  const taxOn = (amount: number) =>
    Math.round((amount * state.taxRate) / (state.taxesIncluded ? 1 + state.taxRate : 1));

  function addLine(order: Order, given: NewLine, { method = 'SHIPPING', stop = null }: Partial<NewOrder> = {}): Line {
    const { product, variant } = stocked(given.sku) ?? {};
    const price = found(`price for ${given.sku}`, given.price ?? variant?.price);
    const line: Line = {
      id: state.newId('LineItem'),
      sku: given.sku ?? null,
      name: given.name ?? product?.title ?? given.sku ?? 'Custom item',
      price,
      quantity: given.quantity,
      currentQuantity: given.quantity,
      discount: 0,
      tax: taxOn(price * given.quantity),
      requiresShipping: given.requiresShipping ?? variant?.requiresShipping ?? true,
      isGiftCard: !!product?.isGiftCard,
      attributes: given.attributes ?? {},
    };
    order.lines.push(line);
    const location = locationOf(given.location);
    const level = variant?.tracked && variant.levels.get(location.id);
    if (level) level.available -= line.quantity;
    const kind = line.requiresShipping ? method : 'NONE';
    let group = order.fulfilmentOrders.find((each) => each.location === location && each.method === kind);
    if (!group) {
      group = {
        id: state.newId('FulfillmentOrder'),
        updatedAt: order.updatedAt,
        location,
        method: kind,
        stop,
        lines: [],
      };
      order.fulfilmentOrders.push(group);
    }
    group.lines.push({
      id: state.newId('FulfillmentOrderLineItem'),
      line,
      total: line.quantity,
      remaining: line.quantity,
    });
    return line;
  }

  function unitsOf(order: Order, wanted: SkuUnits[]): Units[] {
    return wanted.map(({ sku, quantity }) => {
      const line = order.lines.find((each) => each.sku === sku && each.currentQuantity >= quantity);
      return { line: found(`${quantity} of ${sku} in ${order.name}`, line), quantity };
    });
  }

  function pay(id: string, giftCards: number[] = []): void {
    const order = orderOf(id);
    const due = orders.currentTotal(state, order) - orders.received(order);
    const charge = (gateway: string, amount: number) =>
      order.payments.push({ id: state.newId('OrderTransaction'), gateway, amount, refunded: 0 });
    for (const amount of giftCards) charge('gift_card', amount);
    charge('shopify_payments', due - sum(giftCards));
    orders.touch(state, order, 'ORDERS_PAID');
  }

  function route(id: string): void {
    orderOf(id).isRouted = true;
    for (const group of orderOf(id).fulfilmentOrders)
      orders.touchFulfilmentOrder(state, group, 'FULFILLMENT_ORDERS_ORDER_ROUTING_COMPLETE');
  }

  function refund(order: Order, lines: Units[], { amount = 0, withShipping = false } = {}): void {
    const goods = sum(lines.map((units) => orders.valueOfUnits(state, units)));
    const money = orders.refundsFor(order, amount + goods + (withShipping ? orders.shippingLeft(state, order) : 0));
    orders.addRefund(state, order, { note: null, lines, money, withShipping, by: 'merchant' });
  }

  function setStop(id: string, stop: FulfilmentOrder['stop'], topic: string): void {
    for (const group of orderOf(id).fulfilmentOrders) {
      group.stop = stop;
      orders.touchFulfilmentOrder(state, group, topic);
    }
  }

  function edited(order: Order): void {
    state.publish('ORDERS_EDITED', {
      order_edit: { id: numberOf(state.newId('OrderEdit')), order_id: numberOf(order.id) },
    });
    orders.touch(state, order);
  }

  return {
    addProduct(given: Omit<Product, 'id' | 'variants'> & { variants: NewVariant[] }): void {
      const variants = given.variants.map(({ stock, location, ...variant }) => ({
        id: state.newId('ProductVariant'),
        itemId: state.newId('InventoryItem'),
        requiresShipping: !given.isGiftCard,
        tracked: typeof stock === 'number',
        levels: new Map([[locationOf(location).id, { available: stock ?? 0, isActive: true }]]),
        ...variant,
      }));
      state.products.push({ ...given, id: state.newId('Product'), variants });
    },

    placeOrder(given: NewOrder): { id: string; name: string } {
      const { shipping = 0, discount = 0, paid = true, routed = true } = given;
      const order: Order = {
        id: state.newId('Order'),
        name: `#${1001 + state.orders.length}`,
        createdAt: given.createdAt ?? wholeSecond(),
        updatedAt: wholeSecond(),
        cancelledAt: null,
        test: given.test ?? false,
        risk: given.risk ?? 'ACCEPT',
        email: given.email === undefined ? 'ada@example.com' : given.email,
        note: given.note ?? null,
        address: given.address === undefined ? ADDRESS : given.address,
        presentment: given.presentment ?? { currency: state.currency, rate: 1 },
        shipping,
        shippingTax: taxOn(shipping),
        shippingLines: given.shippingLines ?? 1,
        isShippingRefunded: false,
        lines: [],
        payments: [],
        isRouted: false,
        fulfilmentOrders: [],
        fulfilments: [],
        refunds: [],
      };
      const lines = given.lines.map((line) => addLine(order, line, given));
      const discounts = share(
        discount,
        lines.map(({ price, quantity }) => price * quantity),
      );
      lines.forEach((line, index) => {
        line.discount = discounts[index];
        line.tax = taxOn(line.price * line.quantity - line.discount);
      });
      state.orders.push(order);
      if (paid) pay(order.id, given.giftCards);
      else orders.touch(state, order);
      if (routed) route(order.id);
      return { id: order.id, name: order.name };
    },

    pay,
    route,
    hold: (id: string) => setStop(id, 'ON_HOLD', 'FULFILLMENT_ORDERS_PLACED_ON_HOLD'),
    release: (id: string) => setStop(id, null, 'FULFILLMENT_ORDERS_HOLD_RELEASED'),

    /** A verdict can come after the payment, and leaves the order's time as it was. */
    assessRisk(id: string, risk: Order['risk']): void {
      orderOf(id).risk = risk;
      state.publish('ORDERS_RISK_ASSESSMENT_CHANGED', { order_id: numberOf(id), admin_graphql_api_order_id: id });
    },

    /** Moves a line to a fulfillment order of its own, at the same location or another. */
    splitOff(id: string, sku: string, location?: string): void {
      const { fulfilmentOrders } = orderOf(id);
      const isIt = ({ line }: { line: Line }) => line.sku === sku;
      const from = found(
        sku,
        fulfilmentOrders.find(({ lines }) => lines.some(isIt)),
      );
      const lines = from.lines.splice(from.lines.findIndex(isIt), 1);
      const moved = { id: state.newId('FulfillmentOrder'), updatedAt: wholeSecond(), lines };
      fulfilmentOrders.push({ ...from, ...moved, location: location ? locationOf(location) : from.location });
    },

    /** Refunds all that is left. */
    cancel(id: string): void {
      const order = orderOf(id);
      order.cancelledAt = wholeSecond();
      refund(order, orders.currentUnits(order), { withShipping: true });
      orders.touch(state, order, 'ORDERS_CANCELLED');
    },

    /** `amount` is money that goes back beside the lines' own. */
    refund(id: string, lines: SkuUnits[], extra?: { amount?: number; withShipping?: boolean }): void {
      refund(orderOf(id), unitsOf(orderOf(id), lines), extra);
    },

    removeLines(id: string, lines: SkuUnits[]): void {
      const order = orderOf(id);
      orders.addRefund(state, order, { note: null, lines: unitsOf(order, lines), money: [], by: 'merchant' });
      edited(order);
    },

    /** They are not paid for until `pay`. */
    addLines(id: string, lines: NewLine[]): void {
      for (const line of lines) addLine(orderOf(id), line);
      edited(orderOf(id));
    },

    changeAddress(id: string, address: Address): void {
      orderOf(id).address = address;
      orders.touch(state, orderOf(id));
    },

    fulfil(id: string, lines: SkuUnits[], trackingNumber = 'BY-HAND'): void {
      const order = orderOf(id);
      const all = order.fulfilmentOrders.flatMap((group) => group.lines);
      const items = lines.map(({ sku, quantity }) => {
        const item = all.find(({ line, remaining }) => line.sku === sku && remaining >= quantity);
        return { item: found(`${quantity} of ${sku} to fulfil`, item), quantity };
      });
      const tracking = { company: 'Other', numbers: [trackingNumber], urls: [] };
      orders.addFulfilment(state, order, items, { tracking, mails: 1, by: 'merchant' });
    },

    /** Its units can be fulfilled again. */
    cancelFulfilment(id: string, index: number): void {
      const order = orderOf(id);
      const all = order.fulfilmentOrders.flatMap((group) => group.lines);
      order.fulfilments[index].isCancelled = true;
      for (const { line, quantity } of order.fulfilments[index].lines)
        found(
          'line',
          all.find((item) => item.line === line),
        ).remaining += quantity;
      orders.touch(state, order);
    },

    answerRefunds(status: State['refundStatus']): void {
      state.refundStatus = status;
    },

    order: (id: string) => recordOf(state, orderOf(id)),
    orders: () => state.orders.map((order) => recordOf(state, order)),

    /** Null if it is not tracked, or not stocked there. */
    stock(sku: string, location?: string): number | null {
      const { variant } = found(sku, stocked(sku));
      const level = variant.levels.get(locationOf(location).id);
      return variant.tracked && level?.isActive ? level.available : null;
    },
  };
}

function recordOf(state: State, order: Order) {
  const skus = (lines: Units[]) => lines.map(({ line, quantity }) => ({ sku: line.sku, quantity }));
  const taxes = state.taxesIncluded ? 0 : order.shippingTax + sum(order.lines.map(({ tax }) => tax));
  return {
    id: order.id,
    name: order.name,
    paid: order.payments.length > 0,
    cancelled: !!order.cancelledAt,
    total: sum(order.lines.map((line) => line.price * line.quantity - line.discount)) + order.shipping + taxes,
    address: order.address,
    lines: order.lines.map(({ sku, quantity, price }) => ({ sku, quantity, price })),
    fulfilments: order.fulfilments
      .filter(({ isCancelled }) => !isCancelled)
      .map(({ lines, tracking, mails, by }) => ({
        lines: skus(lines),
        carrier: tracking.company,
        trackingNumber: tracking.numbers.join(', '),
        trackingUrls: tracking.urls,
        mails,
        by,
      })),
    refunds: order.refunds.map(({ lines, transactions, by }) => ({
      lines: skus(lines),
      amount: sum(transactions.map(({ amount, status }) => (status === 'FAILURE' ? 0 : amount))),
      by,
    })),
  };
}

function found<Thing>(name: string, thing: Thing | undefined): Thing {
  if (thing === undefined) throw new Error(`The store has no ${name}`);
  return thing;
}
