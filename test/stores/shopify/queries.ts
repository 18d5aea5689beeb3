/** The stored things, as the schema's types. */
import { GraphQLError } from 'graphql';
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { share, sum } from '../../../shop/foundation/money/share.ts';
import { connection, matches, type Paging } from './connections.ts';
import * as orders from './orders.ts';
import type { Fulfilment, FulfilmentOrder, Line, Order, Product, Refund, State, Units, Variant } from './state.ts';
import { variantsOf } from './state.ts';
import type { Webhooks } from './webhooks.ts';

const VISIBLE_MS = 60 * 86_400_000;

type Search = Paging & { query?: string; sortKey: string };
export type RefundLines = { lineItemId: string; quantity: number }[];

export function queries(state: State, webhooks: Webhooks) {
  const groups = () =>
    visibleOrders(state).flatMap((order) => visibleGroups(state, order).map((group) => ({ order, group })));
  const placeOf = (sortKey: string, { id, updatedAt }: Order | FulfilmentOrder) =>
    sortKey === 'UPDATED_AT' ? `${time(updatedAt)} ${id}` : id;
  return {
    shop: () => ({ name: state.name, currencyCode: state.currency }),
    currentAppInstallation: () => ({ accessScopes: state.scopes.map((handle) => ({ handle })) }),
    location({ id = state.locations[0].id }) {
      requireScope(state, 'location', 'read_locations');
      return state.locations.find((location) => location.id === id);
    },
    locations(paging: Paging) {
      requireScope(state, 'locations', 'read_locations');
      const own = state.locations.filter(({ isFulfillmentService }) => !isFulfillmentService);
      return connection(own, paging, (location) => location);
    },
    order({ id }: { id: string }) {
      const order = visibleOrders(state).find((each) => each.id === id);
      return order && orderView(state, order);
    },
    orders: (search: Search) =>
      connection(
        visibleOrders(state).filter((order) => matches(state, search.query, order)),
        search,
        (order) => orderView(state, order),
        (order) => placeOf(search.sortKey, order),
      ),
    fulfillment({ id }: { id: string }) {
      const hit = findFulfilment(state, id);
      return hit && fulfilmentView(state, hit.order, hit.fulfilment);
    },
    fulfillmentOrder({ id }: { id: string }) {
      const hit = groups().find(({ group }) => group.id === id);
      return hit && groupView(state, hit.order, hit.group);
    },
    fulfillmentOrders: (search: Search & { includeClosed: boolean }) =>
      connection(
        groups().filter(
          ({ group }) =>
            matches(state, search.query, group) && (search.includeClosed || orders.statusOf(group) !== 'CLOSED'),
        ),
        search,
        ({ order, group }) => groupView(state, order, group),
        ({ group }) => placeOf(search.sortKey, group),
      ),
    refund({ id }: { id: string }) {
      return visibleOrders(state).flatMap((order) =>
        order.refunds.filter((refund) => refund.id === id).map((refund) => refundView(state, order, refund)),
      )[0];
    },
    product({ id }: { id: string }) {
      requireScope(state, 'product', 'read_products');
      const product = state.products.find((each) => each.id === id);
      return product && productView(state, product);
    },
    products(search: Search) {
      requireScope(state, 'products', 'read_products');
      const products = state.products.filter((product) => matches(state, search.query, product));
      return connection(products, search, (product) => productView(state, product));
    },
    productVariants(search: Search) {
      requireScope(state, 'productVariants', 'read_products');
      const variants = variantsOf(state).filter(({ variant }) => matches(state, search.query, variant));
      return connection(variants, search, ({ product, variant }) => variantView(state, product, variant));
    },
    webhookSubscriptions: (paging: Paging & { uri?: string }) =>
      connection(
        webhooks.subscriptions().filter(({ uri }) => !paging.uri || uri === paging.uri),
        paging,
        (subscription) => subscription,
      ),
  };
}

/** A scope to write includes the one to read. */
const hasScope = (state: State, scope: string) =>
  state.scopes.includes(scope) || state.scopes.includes(scope.replace(/^read_/, 'write_'));

export function requireScope(state: State, field: string, scope: string): void {
  if (!hasScope(state, scope))
    throw denied(`Access denied for ${field} field. Required access: \`${scope}\` access scope.`);
}

const denied = (message: string) => new GraphQLError(message, { extensions: { code: 'ACCESS_DENIED' } });

export function visibleOrders(state: State): Order[] {
  requireScope(state, 'orders', 'read_orders');
  const seesAll = hasScope(state, 'read_all_orders');
  return state.orders.filter(({ createdAt }) => seesAll || Date.now() - createdAt.getTime() < VISIBLE_MS);
}

/** Those that the app has no scope for are left out, with no error. */
export function visibleGroups(state: State, order: Order): FulfilmentOrder[] {
  return order.fulfilmentOrders.filter(
    ({ location }) =>
      order.isRouted &&
      hasScope(state, `read_${location.isFulfillmentService ? 'third_party' : 'merchant_managed'}_fulfillment_orders`),
  );
}

export function findFulfilment(state: State, id: string) {
  return visibleOrders(state)
    .flatMap((order) => order.fulfilments.map((fulfilment) => ({ order, fulfilment })))
    .find(({ fulfilment }) => fulfilment.id === id);
}

const time = (date: Date | null) => date?.toISOString().replace('.000', '') ?? null;

/** With as few decimals as will do, but at least one: "12.5", or "1200.0" for yen. */
function money(minorUnits: number, currencyCode: string) {
  const amount = String(minorUnits / 10 ** decimalsOf(currencyCode));
  return { amount: amount.includes('.') ? amount : `${amount}.0`, currencyCode };
}

const moneyBag = (state: State, { presentment }: Order, amount: number) => ({
  shopMoney: () => money(amount, state.currency),
  presentmentMoney: () => money(Math.round(amount * presentment.rate), presentment.currency),
});

/** In two lines, as a state's and a county's are. */
function taxLines(state: State, order: Order, tax: number) {
  const county = Math.floor(tax / 4);
  const lines = [
    { title: 'State tax', rate: state.taxRate * 0.75, priceSet: moneyBag(state, order, tax - county) },
    { title: 'County tax', rate: state.taxRate * 0.25, priceSet: moneyBag(state, order, county) },
  ];
  return tax > 0 ? lines : [];
}

function orderView(state: State, order: Order) {
  const personal = (value: unknown) => () => {
    if (state.hidesCustomers) throw denied('This app is not approved to access protected customer data.');
    return value;
  };
  const { address } = order;
  const [charges, taxes] = [order.shipping, order.shippingTax].map((amount) =>
    share(amount, Array(order.shippingLines).fill(1)),
  );
  const shippingLine = (index: number) => ({
    title: 'Standard',
    discountedPriceSet: moneyBag(state, order, charges[index]),
    taxLines: taxLines(state, order, taxes[index]),
  });
  return {
    id: order.id,
    name: order.name,
    test: order.test,
    createdAt: time(order.createdAt),
    updatedAt: time(order.updatedAt),
    cancelledAt: time(order.cancelledAt),
    displayFinancialStatus: () => orders.financialStatus(state, order),
    risk: { recommendation: order.risk },
    currencyCode: state.currency,
    presentmentCurrencyCode: order.presentment.currency,
    taxesIncluded: state.taxesIncluded,
    email: personal(order.email),
    phone: personal(null),
    note: order.note,
    shippingAddress: personal(
      address && {
        ...address,
        address1: address.line1,
        address2: address.line2,
        province: address.region,
        provinceCode: address.region,
        zip: address.postcode,
        countryCodeV2: address.country,
      },
    ),
    totalReceivedSet: moneyBag(state, order, orders.received(order)),
    totalRefundedSet: moneyBag(state, order, sum(order.refunds.map(orders.settled))),
    shippingLines: (paging: Paging) => connection([...charges.keys()], paging, shippingLine),
    lineItems: (paging: Paging) => connection(order.lines, paging, (line) => lineView(state, order, line)),
    fulfillmentOrders: (paging: Paging) =>
      connection(visibleGroups(state, order), paging, (group) => groupView(state, order, group)),
    fulfillments: ({ first }: Paging) =>
      order.fulfilments.slice(0, first ?? undefined).map((fulfilment) => fulfilmentView(state, order, fulfilment)),
    refunds: ({ first }: Paging) =>
      order.refunds.slice(0, first ?? undefined).map((each) => refundView(state, order, each)),
    suggestedRefund({
      refundLineItems = [],
      refundShipping,
    }: {
      refundLineItems?: RefundLines;
      refundShipping?: boolean;
    }) {
      const units = refundableUnits(order, refundLineItems);
      if (typeof units === 'string') throw new GraphQLError(units);
      const shipping = refundShipping ? orders.shippingLeft(state, order) : 0;
      const amount = sum(units.map((each) => orders.valueOfUnits(state, each))) + shipping;
      return {
        amountSet: moneyBag(state, order, amount),
        shipping: { amountSet: moneyBag(state, order, shipping) },
        suggestedTransactions: orders.refundsFor(order, amount).map(({ payment, amount: part }) => ({
          gateway: payment.gateway,
          amountSet: moneyBag(state, order, part),
          parentTransaction: { id: payment.id, status: 'SUCCESS', amountSet: moneyBag(state, order, payment.amount) },
        })),
      };
    },
  };
}

/** The units, or why they cannot be refunded. */
export function refundableUnits(order: Order, wanted: RefundLines): Units[] | string {
  const units = [];
  for (const { lineItemId, quantity } of wanted) {
    const line = order.lines.find(({ id }) => id === lineItemId);
    if (!line) return 'Line item does not exist';
    if (quantity > line.currentQuantity) return 'Quantity cannot refund more items than were purchased';
    units.push({ line, quantity });
  }
  return units;
}

function lineView(state: State, order: Order, line: Line) {
  return {
    ...line,
    originalUnitPriceSet: moneyBag(state, order, line.price),
    discountAllocations: line.discount ? [{ allocatedAmountSet: moneyBag(state, order, line.discount) }] : [],
    taxLines: taxLines(state, order, line.tax),
    customAttributes: Object.entries(line.attributes).map(([key, value]) => ({ key, value })),
  };
}

function groupView(state: State, order: Order, group: FulfilmentOrder) {
  const status = orders.statusOf(group);
  return {
    id: group.id,
    orderId: order.id,
    updatedAt: time(group.updatedAt),
    status,
    supportedActions: orders.actionsOf(group).map((action) => ({ action })),
    assignedLocation: { name: group.location.name, location: group.location },
    deliveryMethod: { methodType: group.method },
    fulfillmentHolds: status === 'ON_HOLD' ? [{ displayReason: 'Incorrect address' }] : [],
    lineItems: (paging: Paging) =>
      connection(group.lines, paging, ({ id, line, total, remaining }) => ({
        id,
        totalQuantity: total,
        remainingQuantity: remaining,
        lineItem: lineView(state, order, line),
      })),
  };
}

export function fulfilmentView(state: State, order: Order, { id, isCancelled, tracking, lines }: Fulfilment) {
  return {
    id,
    status: isCancelled ? 'CANCELLED' : 'SUCCESS',
    trackingInfo: tracking.numbers.map((number, index) => ({
      company: tracking.company,
      number,
      url: tracking.urls[index],
    })),
    fulfillmentLineItems: unitsView(state, order, lines),
  };
}

const unitsView = (state: State, order: Order, units: Units[]) => (paging: Paging) =>
  connection(units, paging, ({ line, quantity }) => ({ quantity, lineItem: lineView(state, order, line) }));

export function refundView(state: State, order: Order, refund: Refund) {
  return {
    id: refund.id,
    note: refund.note,
    totalRefundedSet: moneyBag(state, order, orders.settled(refund)),
    refundLineItems: unitsView(state, order, refund.lines),
    transactions: (paging: Paging) =>
      connection(refund.transactions, paging, (each) => ({ ...each, amountSet: moneyBag(state, order, each.amount) })),
  };
}

const media = (urls: string[]) => (paging: Paging) =>
  connection(urls, paging, (url) => ({
    __typename: 'MediaImage',
    mediaContentType: url.endsWith('.mp4') ? 'VIDEO' : 'IMAGE',
    preview: { image: { url } },
  }));

function productView(state: State, product: Product) {
  return {
    id: product.id,
    handle: product.handle ?? product.title.toLowerCase().replace(/\W+/g, '-'),
    title: product.title,
    descriptionHtml: product.description ?? '',
    status: product.status ?? 'ACTIVE',
    vendor: product.vendor ?? state.name,
    productType: product.productType ?? '',
    category: product.category ? { fullName: product.category } : null,
    tags: product.tags ?? [],
    isGiftCard: !!product.isGiftCard,
    hasOnlyDefaultVariant: product.variants.length === 1 && !product.variants[0].options,
    media: media(product.pictures ?? []),
    variants: (paging: Paging) =>
      connection(product.variants, paging, (variant) => variantView(state, product, variant)),
  };
}

function variantView(state: State, product: Product, variant: Variant) {
  const options = variant.options ?? { Title: product.variants.length === 1 ? 'Default Title' : String(variant.sku) };
  return {
    id: variant.id,
    sku: variant.sku,
    price: (variant.price / 10 ** decimalsOf(state.currency)).toFixed(Math.max(2, decimalsOf(state.currency))),
    barcode: variant.barcode,
    selectedOptions: Object.entries(options).map(([name, value]) => ({ name, value })),
    inventoryQuantity: sum([...variant.levels.values()].map(({ available, isActive }) => (isActive ? available : 0))),
    inventoryItem: itemView(state, variant),
    product: () => productView(state, product),
    media: media(variant.picture ? [variant.picture] : []),
  };
}

export function itemView(state: State, variant: Variant) {
  return {
    id: variant.itemId,
    tracked: variant.tracked,
    requiresShipping: variant.requiresShipping,
    unitCost: variant.cost === undefined ? null : money(variant.cost, state.currency),
    measurement: { weight: variant.weight ?? { unit: 'KILOGRAMS', value: 0 } },
    inventoryLevel({ locationId }: { locationId: string }) {
      requireScope(state, 'inventoryLevel', 'read_inventory');
      const level = variant.levels.get(locationId);
      if (!level?.isActive) return null;
      return {
        id: `${variant.itemId}?location=${locationId}`,
        quantities: ({ names }: { names: string[] }) => names.map((name) => ({ name, quantity: level.available })),
      };
    },
  };
}
