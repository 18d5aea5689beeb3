/** Turns an order in Shopify's terms into Waybill's report of it. */
import { sum } from '../../../shop/foundation/money/share.ts';
import type { ReportedAddress, ReportedLine, StoreOrder } from '../order.ts';
import { digitsOf } from './answers.ts';
import { fulfilledOf, isForSuppliers, remainingOf, type WholeOrder } from './whole-order.ts';

const PAID = ['PAID', 'PARTIALLY_REFUNDED', 'REFUNDED'];
const NEVER_PAID = ['VOIDED', 'EXPIRED'];

const RISKS: Record<string, string> = {
  CANCEL: 'Shopify rates the risk of fraud as high, and recommends cancelling this order.',
  INVESTIGATE: 'Shopify sees a risk of fraud, and recommends checking this order.',
};

type LineItem = WholeOrder['lineItems'][number];

export function storeOrder(order: WholeOrder, onlyLocationId?: string): StoreOrder {
  const status = order.displayFinancialStatus ?? '';
  const isPaid = PAID.includes(status);
  const ours = order.fulfillmentOrders.filter((each) => isForSuppliers(each, onlyLocationId));
  const lines = order.lineItems.map((line) => reportedLine(line, order, ours));
  const toSend = lines.filter(({ needsShipping, wanted, fulfilled }) => needsShipping && wanted > fulfilled);
  // Each figure of an order in another currency is converted by itself, so they need not add up to its payment.
  const isConverted = order.presentmentCurrencyCode !== order.currencyCode;
  return {
    reference: digitsOf(order.id),
    number: order.name,
    placedAt: order.createdAt.toISOString(),
    updatedAt: order.updatedAt.toISOString(),
    currency: order.currencyCode,
    pricesIncludeTax: order.taxesIncluded,
    email: order.email || null,
    shippingAddress: addressOf(order),
    deliveryNote: order.note || null,
    lines,
    shippingMethod: order.shippingLines[0]?.title ?? null,
    shipping: sum(order.shippingLines.map(({ discountedPriceSet }) => discountedPriceSet)),
    shippingTax: sum(order.shippingLines.map(taxOf)),
    paid: isPaid && isConverted ? null : order.totalReceivedSet,
    refunds: order.refunds.map(({ id, amount, lines: units }) => ({ id, amount, lines: units })),
    isPaid,
    isCancelled: !!order.cancelledAt || NEVER_PAID.includes(status),
    fraudWarning: warningsOf(order).join(' ') || null,
    hold: order.cancelledAt ? null : holdOf(order, ours, toSend),
  };
}

/** Units that somebody else is to ship count as fulfilled already, so that Waybill leaves them alone. */
function reportedLine(line: LineItem, order: WholeOrder, ours: WholeOrder['fulfillmentOrders']): ReportedLine {
  const sent = fulfilledOf(line.id, order.fulfillments);
  const remaining = remainingOf(line.id, order.fulfillmentOrders);
  const wanted = Math.min(line.quantity, Math.max(sent + remaining, line.currentQuantity));
  return {
    id: line.id,
    sku: line.sku?.trim() || null,
    name: line.name,
    quantity: line.quantity,
    wanted,
    fulfilled: Math.min(wanted, sent + remaining - remainingOf(line.id, ours)),
    unitPrice: line.originalUnitPriceSet,
    discount: sum(line.discountAllocations.map(({ allocatedAmountSet }) => allocatedAmountSet)),
    tax: taxOf(line),
    needsShipping: line.requiresShipping && !line.isGiftCard,
  };
}

function addressOf({ shippingAddress: given, phone }: WholeOrder): ReportedAddress {
  if (!given) return {};
  const fields = {
    name: given.name,
    company: given.company,
    line1: given.address1,
    line2: given.address2,
    city: given.city,
    // Outside a few countries, Shopify's codes are its own and mean nothing to a carrier.
    region: given.province || given.provinceCode,
    postcode: given.zip,
    country: given.countryCodeV2,
    phone: given.phone || phone,
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
}

/** What a person should read first. It stays the same as lines are sent, since new wording would stop the order again. */
function warningsOf(order: WholeOrder): string[] {
  // Apps keep their own data under keys that begin with an underscore, which customers never see.
  const personalised = order.lineItems.filter(
    ({ requiresShipping, customAttributes }) =>
      requiresShipping && customAttributes.some(({ key, value }) => value && !key.startsWith('_')),
  );
  return [
    RISKS[order.risk.recommendation],
    order.test && 'This is a test order in Shopify, so no money was taken.',
    ...personalised.map(
      ({ name }) => `The customer gave details for “${name}” in Shopify, which Waybill does not pass to suppliers.`,
    ),
  ].filter((warning) => typeof warning === 'string');
}

function holdOf(order: WholeOrder, ours: WholeOrder['fulfillmentOrders'], toSend: ReportedLine[]): string | null {
  const waiting = ours.filter((each) => toSend.some(({ id }) => remainingOf(id, [each]) > 0));
  const held = waiting.find(({ status }) => status === 'ON_HOLD');
  if (held) {
    const reason = held.fulfillmentHolds[0]?.displayReason;
    return reason ? `The order is on hold in Shopify (${reason}).` : 'The order is on hold in Shopify.';
  }
  if (waiting.some(({ status }) => status === 'SCHEDULED')) return 'Shopify has scheduled the order for a later day.';
  if (waiting.some(({ status }) => status === 'INCOMPLETE'))
    return 'Shopify says that the order cannot be fulfilled as it is.';
  const isUnrouted = toSend.some(
    ({ id, wanted, fulfilled }) => remainingOf(id, order.fulfillmentOrders) < wanted - fulfilled,
  );
  return isUnrouted ? 'Shopify has not yet assigned the order to a location.' : null;
}

function taxOf({ taxLines }: Pick<LineItem, 'taxLines'>): number {
  return sum(taxLines.map(({ priceSet }) => priceSet));
}
