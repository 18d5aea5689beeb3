import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import {
  listPaymentRuns,
  newPaymentRun,
  readPaymentRun,
  recordPaymentRun,
  suppliersDue,
} from '../../../shop/books/payment-runs.ts';
import { day } from '../../../shop/foundation/fields.ts';
import { readShop } from '../../../shop/foundation/settings/settings.ts';
import type { Services } from '../../services.ts';
import { byId, pageFrom, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const supplierDue = z
  .object({
    id: z.int().describe("The supplier's"),
    name: z.string(),
    owed: z.int(),
    due: z.int().describe('What is owed, less goods shipped after `to`'),
  })
  .meta({ id: 'SupplierDue' });

const paymentRun = z
  .object({
    id: z.int(),
    at: z.date(),
    actor: z.string(),
    reference: z.string(),
    total: z.int(),
    payments: z.array(z.object({ supplierId: z.int(), name: z.string(), amount: z.int(), stillOwed: z.int() })),
  })
  .meta({ id: 'PaymentRun' });

export function paymentRuns(routes: Routes, { db }: Services): void {
  routes.get(
    '/ledger/suppliers-due',
    {
      operationId: 'listSuppliersDue',
      summary: 'List the suppliers that are due a payment',
      query: paging.extend({ to: day.optional().describe('Counts goods shipped up to this day') }),
      answer: pageOf(supplierDue),
    },
    async ({ query }) =>
      pageFrom(await suppliersDue(db, { to: query.to, timeZone: (await readShop(db)).timeZone }), query),
  );

  routes.post(
    '/ledger/payment-runs',
    {
      operationId: 'createPaymentRun',
      summary: 'Record payments from the bank to suppliers, and mail each a remittance',
      description: 'Answers 409 if a supplier is owed less, or the bank holds too little and `shortfall` is not given.',
      body: newPaymentRun,
      status: 201,
      answer: paymentRun,
    },
    (tx, { caller, body }) => recordPaymentRun(tx, caller, body, randomUUID()),
  );

  routes.get(
    '/ledger/payment-runs',
    {
      operationId: 'listPaymentRuns',
      summary: 'List payment runs, newest first',
      query: paging,
      answer: pageOf(paymentRun),
    },
    ({ query }) => listPaymentRuns(db, query),
  );

  routes.get(
    '/ledger/payment-runs/:id',
    { operationId: 'readPaymentRun', summary: 'Read a payment run', params: byId, answer: paymentRun },
    ({ params }) => readPaymentRun(db, params.id),
  );
}
