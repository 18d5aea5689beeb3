import { z } from 'zod';
import { compareBalances, MAX_PAGES_WHILE_WAITING } from '../../../shop/operations/gateway-balance/comparison.ts';
import {
  acknowledgeFailedPayouts,
  explainAll,
  explainTransaction,
  explanation,
  MAX_EXPLAINED_AT_ONCE,
} from '../../../shop/operations/gateway-balance/decisions.ts';
import {
  chooseFirstDay,
  readingChange,
  readNow,
  readReading,
} from '../../../shop/operations/gateway-balance/reading.ts';
import { listTransactions, NEEDS, TRANSACTION_KINDS } from '../../../shop/operations/gateway-balance/transactions.ts';
import type { Services } from '../../services.ts';
import { byId, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const reading = z
  .object({
    readFrom: z
      .date()
      .nullable()
      .describe('Null before the first order, and until a shop that typed them in chooses a day'),
    readAt: z.date().nullable().describe('Everything before this has been read'),
    failure: z.string().nullable().describe('Why the last reading failed'),
  })
  .meta({ id: 'GatewayReading' });

const comparison = z.object({
  balances: z
    .object({
      atGateway: z.int(),
      inLedger: z.int(),
      toCome: z.int().describe('From transactions not yet read, and captures and refunds under way'),
      otherCurrencies: z.int().describe('What the ledger has for transactions in other currencies'),
      difference: z.int().describe('What the gateway holds beyond all that. 0 when the books are right'),
    })
    .nullable(),
  whyNot: z.string().nullable().describe('Why there are no balances'),
});

const transaction = z
  .object({
    id: z.int(),
    gatewayId: z.string(),
    at: z.date(),
    kind: z.enum(TRANSACTION_KINDS),
    type: z.string().describe("Stripe's"),
    currency: z.string(),
    amount: z.int().describe('In that currency, and positive for money in'),
    fee: z.int(),
    sourceId: z.string().nullable(),
    orderNumber: z.string().nullable(),
    account: z.string().nullable().describe('Where the amount was booked, unless its order books it'),
    needs: z.enum(NEEDS).nullable().describe('What it waits for from the owner'),
  })
  .meta({ id: 'GatewayTransaction' });

const count = z.object({ count: z.int() });

export function gatewayBalance(routes: Routes, { db, gateway }: Services): void {
  routes.get(
    '/ledger/gateway',
    {
      operationId: 'readGatewayReading',
      summary: "Say how far the gateway's fees and payouts have been read",
      answer: reading,
    },
    () => readReading(db),
  );

  routes.patch(
    '/ledger/gateway',
    {
      operationId: 'changeGatewayReading',
      summary: 'Choose the day from which fees and payouts are read',
      body: readingChange,
      answer: reading,
    },
    async (tx, { body }) => {
      await chooseFirstDay(tx, body);
      return readReading(tx);
    },
  );

  routes.write(
    'POST',
    '/ledger/gateway/readings',
    {
      operationId: 'readGatewayNow',
      summary: 'Read fees and payouts now',
      description: 'Reads for about ten seconds at most. The hourly schedule, or another call, goes on from there.',
      answer: z.object({ complete: z.boolean() }),
    },
    async () => {
      const complete = await readNow(db, gateway);
      return async () => ({ complete });
    },
  );

  routes.get(
    '/ledger/gateway/balance',
    {
      operationId: 'compareGatewayBalance',
      summary: "Compare the gateway account with the gateway's balance",
      answer: comparison,
    },
    () => compareBalances(db, gateway, MAX_PAGES_WHILE_WAITING),
  );

  routes.get(
    '/ledger/gateway/transactions',
    {
      operationId: 'listGatewayTransactions',
      summary: 'List the balance transactions that have been read, newest first',
      query: paging.extend({
        waiting: z.enum(['true', 'false']).optional().describe('Only those that need the owner'),
      }),
      answer: pageOf(transaction),
    },
    ({ query }) => listTransactions(db, { waiting: query.waiting === 'true' }, query),
  );

  routes.post(
    '/ledger/gateway/transactions/:id/explanation',
    {
      operationId: 'explainGatewayTransaction',
      summary: 'Book a transaction that the shop did not cause, or that is in another currency',
      params: byId,
      body: explanation,
      answer: transaction,
    },
    (tx, { caller, params, body }) => explainTransaction(tx, caller, params.id, body),
  );

  routes.post(
    '/ledger/gateway/explanation',
    {
      operationId: 'explainGatewayTransactions',
      summary: `Book up to ${MAX_EXPLAINED_AT_ONCE} unexplained transactions to one account`,
      body: explanation.pick({ account: true }),
      answer: count,
    },
    async (tx, { caller, body }) => ({ count: await explainAll(tx, caller, body.account) }),
  );

  routes.post(
    '/ledger/gateway/acknowledgement',
    { operationId: 'acknowledgeFailedPayouts', summary: 'Take failed payouts off the attention list', answer: count },
    async (tx) => ({ count: await acknowledgeFailedPayouts(tx) }),
  );
}
