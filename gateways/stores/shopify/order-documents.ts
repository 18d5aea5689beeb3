/**
 * The documents that read an order. A request may cost 1,000 points, counted by the most that it could return, so the
 * first asks for short pages of every list, and the others for the rest of one list each.
 */
import { z } from 'zod';
import { PAGE_INFO, pageOf, SHOP_MONEY, shopMoney, time, withId } from './answers.ts';

const text = z.string().nullable();

const TAX_LINES = `taxLines { priceSet { ${SHOP_MONEY} } }`;
const taxLines = z.array(z.object({ priceSet: shopMoney }));

const LINES = `nodes {
  id sku name quantity currentQuantity requiresShipping isGiftCard customAttributes { key value }
  originalUnitPriceSet { ${SHOP_MONEY} } discountAllocations { allocatedAmountSet { ${SHOP_MONEY} } } ${TAX_LINES}
} ${PAGE_INFO}`;
const lines = pageOf(
  withId.extend({
    sku: text,
    name: z.string(),
    quantity: z.int(),
    currentQuantity: z.int(),
    requiresShipping: z.boolean(),
    isGiftCard: z.boolean(),
    customAttributes: z.array(z.object({ key: z.string(), value: text })),
    originalUnitPriceSet: shopMoney,
    discountAllocations: z.array(z.object({ allocatedAmountSet: shopMoney })),
    taxLines,
  }),
);

const SHIPPING_LINES = `nodes { title discountedPriceSet { ${SHOP_MONEY} } ${TAX_LINES} } ${PAGE_INFO}`;
const shippingLines = pageOf(z.object({ title: z.string(), discountedPriceSet: shopMoney, taxLines }));

const REMAINING = `nodes { id remainingQuantity lineItem { id } } ${PAGE_INFO}`;
const remaining = pageOf(withId.extend({ remainingQuantity: z.int(), lineItem: withId }));

const FULFILLMENT_ORDERS = `nodes {
  id status updatedAt supportedActions { action } deliveryMethod { methodType } fulfillmentHolds { displayReason }
  assignedLocation { location { id isFulfillmentService } } lineItems(first: 15) { ${REMAINING} }
} ${PAGE_INFO}`;
const fulfillmentOrders = pageOf(
  withId.extend({
    status: z.string(),
    updatedAt: time,
    supportedActions: z.array(z.object({ action: z.string() })),
    deliveryMethod: z.object({ methodType: z.string() }).nullable(),
    fulfillmentHolds: z.array(z.object({ displayReason: z.string() })),
    assignedLocation: z.object({ location: withId.extend({ isFulfillmentService: z.boolean() }).nullable() }),
    lineItems: remaining,
  }),
);

const UNITS = `nodes { quantity lineItem { id } } ${PAGE_INFO}`;
const units = pageOf(z.object({ quantity: z.int().nullable(), lineItem: withId }));

const TRANSACTIONS = `nodes { status amountSet { ${SHOP_MONEY} } } ${PAGE_INFO}`;
const transactions = pageOf(z.object({ status: z.string(), amountSet: shopMoney }));

export const ORDER = {
  text: `query Order($id: ID!) { order(id: $id) {
    name test createdAt updatedAt cancelledAt displayFinancialStatus risk { recommendation }
    currencyCode presentmentCurrencyCode taxesIncluded totalReceivedSet { ${SHOP_MONEY} } email phone note
    shippingAddress { name company address1 address2 city province provinceCode zip countryCodeV2 phone }
    shippingLines(first: 3) { ${SHIPPING_LINES} }
    lineItems(first: 15) { ${LINES} }
    fulfillmentOrders(first: 4) { ${FULFILLMENT_ORDERS} }
    fulfillments { id status trackingInfo { company number url } fulfillmentLineItems(first: 15) { ${UNITS} } }
    refunds { id note refundLineItems(first: 15) { ${UNITS} } transactions(first: 3) { ${TRANSACTIONS} } }
  } }`,
  answer: z.object({
    order: z
      .object({
        name: z.string(),
        test: z.boolean(),
        createdAt: time,
        updatedAt: time,
        cancelledAt: time.nullable(),
        displayFinancialStatus: text,
        risk: z.object({ recommendation: z.string() }),
        currencyCode: z.string(),
        presentmentCurrencyCode: z.string(),
        taxesIncluded: z.boolean(),
        totalReceivedSet: shopMoney,
        email: text,
        phone: text,
        note: text,
        shippingAddress: z.record(z.string(), text).nullable(),
        shippingLines,
        lineItems: lines,
        fulfillmentOrders,
        fulfillments: z.array(
          withId.extend({
            status: z.string(),
            trackingInfo: z.array(z.object({ company: text, number: text, url: text })),
            fulfillmentLineItems: units,
          }),
        ),
        refunds: z.array(withId.extend({ note: text, refundLineItems: units, transactions })),
      })
      .nullable(),
  }),
};

export const ORDER_TIME = {
  text: 'query OrderTime($id: ID!) { order(id: $id) { updatedAt } }',
  answer: z.object({ order: z.object({ updatedAt: time }).nullable() }),
};

const more = <List extends z.ZodType>(operation: string, owner: string, list: string, fields: string, shape: List) => ({
  text: `${operation}($id: ID!, $after: String!) { owner: ${owner}(id: $id) { list: ${list} { ${fields} } } }`,
  answer: z.object({ owner: z.object({ list: shape }).nullable() }),
});

export const MORE = {
  lines: more('query MoreLines', 'order', 'lineItems(first: 50, after: $after)', LINES, lines),
  shipping: more(
    'query MoreShipping',
    'order',
    'shippingLines(first: 50, after: $after)',
    SHIPPING_LINES,
    shippingLines,
  ),
  fulfillmentOrders: more(
    'query MoreFulfillmentOrders',
    'order',
    'fulfillmentOrders(first: 10, after: $after)',
    FULFILLMENT_ORDERS,
    fulfillmentOrders,
  ),
  remaining: more(
    'query MoreRemaining',
    'fulfillmentOrder',
    'lineItems(first: 200, after: $after)',
    REMAINING,
    remaining,
  ),
  fulfilled: more(
    'query MoreFulfilled',
    'fulfillment',
    'fulfillmentLineItems(first: 200, after: $after)',
    UNITS,
    units,
  ),
  refunded: more('query MoreRefunded', 'refund', 'refundLineItems(first: 200, after: $after)', UNITS, units),
  transactions: more(
    'query MoreTransactions',
    'refund',
    'transactions(first: 50, after: $after)',
    TRANSACTIONS,
    transactions,
  ),
};
