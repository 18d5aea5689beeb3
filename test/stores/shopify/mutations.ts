/** The writes that an app can make, with the rules that the schema alone does not show. */
import { GraphQLError, type GraphQLResolveInfo, getDirectiveValues } from 'graphql';
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import * as orders from './orders.ts';
import * as queries from './queries.ts';
import { type State, type Tracking, variantsOf } from './state.ts';
import type { Webhooks } from './webhooks.ts';

const REASONS = ['correction', 'cycle_count_available', 'damaged', 'received', 'restock', 'shrinkage', 'other'];

type TrackingInput = { company?: string; number?: string; numbers?: string[]; url?: string; urls?: string[] };

interface FulfilmentInput {
  lineItemsByFulfillmentOrder: {
    fulfillmentOrderId: string;
    fulfillmentOrderLineItems?: { id: string; quantity: number }[];
  }[];
  trackingInfo?: TrackingInput;
  notifyCustomer?: boolean;
}

interface RefundInput {
  orderId: string;
  currency?: string;
  note?: string;
  refundLineItems?: queries.RefundLines;
  shipping?: { fullRefund?: boolean };
  transactions?: { parentId?: string; gateway: string; kind: string; amount: string }[];
}

interface QuantitiesInput {
  name: string;
  reason: string;
  quantities: { inventoryItemId: string; locationId: string; quantity: number; changeFromQuantity?: number | null }[];
}

const refused = (message: string, field?: string[], code?: string) => ({ userErrors: [{ message, field, code }] });

export function mutations(state: State, webhooks: Webhooks) {
  const answers = new Map<string, { asked: string; answer: object }>();

  /** A key that comes again gets its first answer. */
  function idempotent<Args>(scope: string, act: (args: Args) => object) {
    return (args: Args, _context: unknown, { schema, fieldName, fieldNodes, variableValues }: GraphQLResolveInfo) => {
      queries.requireScope(state, fieldName, scope);
      const directive = schema.getDirective('idempotent');
      const key = String((directive && getDirectiveValues(directive, fieldNodes[0], variableValues)?.key) ?? '');
      if (!key.trim()) throw new GraphQLError(`The @idempotent directive is required for ${fieldName}.`);
      const asked = JSON.stringify([fieldName, args]);
      const first = answers.get(key) ?? { asked, answer: act(args) };
      answers.set(key, first);
      if (first.asked === asked) return first.answer;
      return refused(
        'The idempotency key was used with other parameters.',
        undefined,
        'IDEMPOTENCY_KEY_PARAMETER_MISMATCH',
      );
    };
  }

  const variantOf = (itemId: string) => variantsOf(state).find(({ variant }) => variant.itemId === itemId)?.variant;

  return {
    fulfillmentCreate: ({ fulfillment }: { fulfillment: FulfilmentInput }) => createFulfilment(state, fulfillment),

    fulfillmentTrackingInfoUpdate(args: {
      fulfillmentId: string;
      trackingInfoInput: TrackingInput;
      notifyCustomer?: boolean;
    }) {
      queries.requireScope(state, 'fulfillmentTrackingInfoUpdate', 'write_merchant_managed_fulfillment_orders');
      const { order, fulfilment } = queries.findFulfilment(state, args.fulfillmentId) ?? {};
      if (!order || !fulfilment) return refused('Fulfillment does not exist.');
      if (fulfilment.isCancelled) return refused('Fulfillment is cancelled.');
      fulfilment.tracking = trackingOf(args.trackingInfoInput);
      if (args.notifyCustomer) fulfilment.mails++;
      orders.touch(state, order);
      return { fulfillment: queries.fulfilmentView(state, order, fulfilment), userErrors: [] };
    },

    refundCreate: idempotent('write_orders', ({ input }: { input: RefundInput }) => createRefund(state, input)),

    inventoryItemUpdate({ id, input }: { id: string; input: { tracked?: boolean } }) {
      queries.requireScope(state, 'inventoryItemUpdate', 'write_inventory');
      const variant = variantOf(id);
      if (!variant) return refused('The inventory item could not be found.');
      variant.tracked = input.tracked ?? variant.tracked;
      return { inventoryItem: queries.itemView(state, variant), userErrors: [] };
    },

    inventoryActivate: idempotent('write_inventory', (args: { inventoryItemId: string; locationId: string }) => {
      const variant = variantOf(args.inventoryItemId);
      if (!variant) return refused('The inventory item could not be found.');
      variant.levels.set(args.locationId, {
        available: variant.levels.get(args.locationId)?.available ?? 0,
        isActive: true,
      });
      return { inventoryLevel: queries.itemView(state, variant).inventoryLevel(args), userErrors: [] };
    }),

    inventorySetQuantities: idempotent('write_inventory', ({ input }: { input: QuantitiesInput }) => {
      if (input.quantities.some((each) => !('changeFromQuantity' in each)))
        throw new GraphQLError('InventoryQuantityInput must include the following argument: changeFromQuantity.');
      if (input.quantities.length > 250)
        throw new GraphQLError('The input array size is greater than the maximum of 250.');
      if (!['available', 'on_hand'].includes(input.name))
        return refused('Invalid name.', ['input', 'name'], 'INVALID_NAME');
      if (!REASONS.includes(input.reason)) return refused('Invalid reason.', ['input', 'reason'], 'INVALID_REASON');
      const userErrors = input.quantities.flatMap(
        ({ inventoryItemId, locationId, quantity, changeFromQuantity }, index) => {
          const error = (field: string, code: string, message: string) =>
            refused(message, ['input', 'quantities', String(index), field], code).userErrors;
          const variant = variantOf(inventoryItemId);
          if (!variant)
            return error('inventoryItemId', 'INVALID_INVENTORY_ITEM', 'The inventory item could not be found.');
          if (!state.locations.some(({ id }) => id === locationId))
            return error('locationId', 'INVALID_LOCATION', 'The location could not be found.');
          if (quantity < 0) return error('quantity', 'INVALID_QUANTITY_NEGATIVE', "The quantity can't be negative.");
          if (changeFromQuantity === null || changeFromQuantity === (variant.levels.get(locationId)?.available ?? 0))
            return [];
          return error('changeFromQuantity', 'CHANGE_FROM_QUANTITY_STALE', 'The quantity has changed.');
        },
      );
      // One error stops them all. A level that was never activated takes the number, and still sells nothing.
      for (const { inventoryItemId, locationId, quantity } of userErrors.length ? [] : input.quantities) {
        const levels = variantOf(inventoryItemId)?.levels;
        levels?.set(locationId, { available: quantity, isActive: !!levels.get(locationId)?.isActive });
      }
      return { userErrors };
    }),

    webhookSubscriptionCreate({
      topic,
      webhookSubscription: { uri },
    }: {
      topic: string;
      webhookSubscription: { uri: string };
    }) {
      const problem = webhooks.problemWith(topic, uri);
      if (problem) return refused(problem, ['webhookSubscription', 'uri']);
      return {
        webhookSubscription: webhooks.subscribe({ id: state.newId('WebhookSubscription'), topic, uri }),
        userErrors: [],
      };
    },

    webhookSubscriptionDelete({ id }: { id: string }) {
      if (!webhooks.unsubscribe(id)) return refused('Webhook subscription does not exist');
      return { deletedWebhookSubscriptionId: id, userErrors: [] };
    },
  };
}

function trackingOf({ company, number, numbers, url, urls }: TrackingInput = {}): Tracking {
  return { company: company ?? null, numbers: numbers ?? (number ? [number] : []), urls: urls ?? (url ? [url] : []) };
}

/** It takes no key: asked twice, it fulfils twice if enough units remain. */
function createFulfilment(state: State, input: FulfilmentInput) {
  queries.requireScope(state, 'fulfillmentCreate', 'write_merchant_managed_fulfillment_orders');
  const [first] = input.lineItemsByFulfillmentOrder;
  const order = queries
    .visibleOrders(state)
    .find(({ fulfilmentOrders }) => fulfilmentOrders.some(({ id }) => id === first?.fulfillmentOrderId));
  if (!order) return refused('Fulfillment order does not exist.');
  const items = [];
  const locations = new Set();
  for (const { fulfillmentOrderId, fulfillmentOrderLineItems } of input.lineItemsByFulfillmentOrder) {
    const group = queries.visibleGroups(state, order).find(({ id }) => id === fulfillmentOrderId);
    if (!group) return refused('Fulfillment order does not exist.');
    if (!orders.actionsOf(group).includes('CREATE_FULFILLMENT'))
      return refused(`Fulfillment order has an unfulfillable status= ${orders.statusOf(group).toLowerCase()}.`);
    if (locations.add(group.location).size > 1)
      return refused('All fulfillment orders must be assigned to a single location.');
    // With no lines named, all of them are fulfilled.
    const everything = group.lines
      .filter(({ remaining }) => remaining > 0)
      .map(({ id, remaining }) => ({ id, quantity: remaining }));
    for (const { id, quantity } of fulfillmentOrderLineItems?.length ? fulfillmentOrderLineItems : everything) {
      const item = group.lines.find((each) => each.id === id);
      if (!item) return refused('The fulfillment order line item does not exist.');
      if (quantity < 1 || quantity > item.remaining)
        return refused('Invalid fulfillment order line item quantity requested.');
      items.push({ item, quantity });
    }
  }
  const given = { tracking: trackingOf(input.trackingInfo), mails: input.notifyCustomer ? 1 : 0, by: 'app' as const };
  return {
    fulfillment: queries.fulfilmentView(state, order, orders.addFulfilment(state, order, items, given)),
    userErrors: [],
  };
}

/** Only `transactions` move money, in the customer's currency. Without them the lines just go. */
function createRefund(state: State, input: RefundInput) {
  const order = queries.visibleOrders(state).find(({ id }) => id === input.orderId);
  if (!order) return refused('Order does not exist');
  const { currency, rate } = order.presentment;
  if ((input.currency ?? state.currency) !== currency) return refused('Currency must be the presentment currency');
  const lines = queries.refundableUnits(order, input.refundLineItems ?? []);
  if (typeof lines === 'string') return refused(lines);
  const money = [];
  for (const transaction of input.transactions ?? []) {
    const payment = order.payments.find(
      ({ id, gateway }) => id === transaction.parentId && gateway === transaction.gateway,
    );
    if (!payment) return refused('Unable to find parent transaction');
    if (transaction.kind !== 'REFUND') return refused('Kind is not a valid transaction');
    const amount = Math.round((Number(transaction.amount) * 10 ** decimalsOf(currency)) / rate);
    if (amount > payment.amount - payment.refunded)
      return refused('Refund amount is greater than net payment received');
    money.push({ payment, amount });
  }
  const given = {
    note: input.note ?? null,
    lines,
    money,
    withShipping: input.shipping?.fullRefund,
    by: 'app' as const,
  };
  return { refund: queries.refundView(state, order, orders.addRefund(state, order, given)), userErrors: [] };
}
