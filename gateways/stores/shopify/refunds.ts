/** Refunds of lines that will not be sent. Shopify works out the amount, and the refund's note carries Waybill's key. */
import { z } from 'zod';
import { StoreOutage, StoreRefusal } from '../errors.ts';
import type { MadeRefund, StoreRefund } from '../store.ts';
import { decimal, requireAccepted, USER_ERRORS, userErrors, withId } from './answers.ts';
import type { Ask } from './client.ts';
import { remainingOf, requireOrder, type WholeOrder } from './whole-order.ts';

const customersMoney = z
  .object({ presentmentMoney: z.object({ amount: decimal }) })
  .transform(({ presentmentMoney }) => presentmentMoney.amount);

const SUGGEST_REFUND = {
  text: `query SuggestRefund($id: ID!, $lines: [RefundLineItemInput!]!, $shipping: Boolean!) {
    order(id: $id) { suggestedRefund(refundLineItems: $lines, refundShipping: $shipping) {
      amountSet { presentmentMoney { amount } }
      shipping { amountSet { presentmentMoney { amount } } }
      suggestedTransactions { gateway parentTransaction { id } amountSet { presentmentMoney { amount } } }
    } }
  }`,
  answer: z.object({
    order: z.object({
      suggestedRefund: z.object({
        amountSet: customersMoney,
        shipping: z.object({ amountSet: customersMoney }),
        suggestedTransactions: z.array(
          z.object({ gateway: z.string().nullable(), parentTransaction: withId.nullable(), amountSet: customersMoney }),
        ),
      }),
    }),
  }),
};

const REFUND = {
  text: `mutation Refund($input: RefundInput!, $key: String!) {
    refundCreate(input: $input) @idempotent(key: $key) { ${USER_ERRORS} }
  }`,
  answer: z.object({ refundCreate: z.object({ userErrors }) }),
};

export async function findRefund(ask: Ask, refund: StoreRefund): Promise<MadeRefund | null> {
  return madeIn(await requireOrder(ask, refund.orderId), refund);
}

export async function createRefund(ask: Ask, refund: StoreRefund): Promise<MadeRefund> {
  const order = await requireOrder(ask, refund.orderId);
  const earlier = madeIn(order, refund);
  if (earlier) return earlier;
  // Shopify would refund units that were sent in place of those that the merchant has just refunded by hand.
  if (refund.lines.some(({ id, quantity }) => remainingOf(id, order.fulfillmentOrders) < quantity))
    throw new StoreRefusal('Some of these units have been refunded or fulfilled in Shopify meanwhile.');
  const input = await refundInput(ask, order, refund);
  requireAccepted((await ask(REFUND, { input, key: `waybill-${refund.orderId}-${refund.key}` })).refundCreate);
  const made = await findRefund(ask, refund);
  if (!made) throw new StoreOutage('Shopify does not show the refund yet.');
  return made;
}

function madeIn(order: WholeOrder, { key }: StoreRefund): MadeRefund | null {
  const made = order.refunds.find(({ note }) => note?.includes(markOf(key)));
  if (made?.hasFailed)
    throw new StoreRefusal(
      'Shopify removed the lines, but the payment back to the customer failed. Refund them there.',
    );
  return made ? { id: made.id, amount: made.amount } : null;
}

const markOf = (key: string) => `(Waybill ${key})`;

/** Only its transactions move money, and they are in the currency that the customer paid in. */
async function refundInput(ask: Ask, order: WholeOrder, refund: StoreRefund) {
  const lines = refund.lines.map(({ id, quantity }) => ({ lineItemId: id, quantity, restockType: 'NO_RESTOCK' }));
  const { suggestedRefund } = (await ask(SUGGEST_REFUND, { id: order.id, lines, shipping: refund.includesShipping }))
    .order;
  const transactions = suggestedRefund.suggestedTransactions
    .filter(({ amountSet }) => Number(amountSet) > 0)
    .map(({ gateway, parentTransaction, amountSet }) => ({
      orderId: order.id,
      parentId: parentTransaction?.id,
      gateway,
      kind: 'REFUND',
      amount: amountSet,
    }));
  if (transactions.length === 0 && Number(suggestedRefund.amountSet) > 0)
    throw new StoreRefusal('Shopify has no payment for this order that it can still refund.');
  return {
    orderId: order.id,
    currency: order.presentmentCurrencyCode,
    note: `${refund.reason} ${markOf(refund.key)}`,
    notify: true,
    refundLineItems: lines,
    ...(Number(suggestedRefund.shipping.amountSet) > 0 && { shipping: { fullRefund: true } }),
    transactions,
  };
}
