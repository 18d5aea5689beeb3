import { z } from 'zod';
import type { Transaction } from '../../../shop/foundation/database/connection.ts';
import { toPage } from '../../../shop/foundation/database/paging.ts';
import { email, id } from '../../../shop/foundation/fields.ts';
import { amendOrder } from '../../../shop/orders/amendments/amend.ts';
import { correctEmail } from '../../../shop/orders/amendments/email.ts';
import { addNote, newNote, notesOn } from '../../../shop/orders/amendments/notes.ts';
import { dropAmendment } from '../../../shop/orders/amendments/proposals.ts';
import { amendmentRequest } from '../../../shop/orders/amendments/request.ts';
import { readOrder, readOrderByNumber } from '../../../shop/orders/orders/orders.ts';
import type { Services } from '../../services.ts';
import { inAddress, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';
import { byNumber, order, viewOf } from './orders.ts';

const correction = amendmentRequest
  .pick({ shippingAddress: true, deliveryNote: true, shopPays: true })
  .extend({ email: email.optional().describe('The order gets a new `url`, and the old one stops working') });

const note = z
  .object({ id: z.int(), orderNumber: z.string(), at: z.date(), author: z.string(), text: z.string() })
  .meta({ id: 'OrderNote' });

const PRICING =
  'The order is priced again. A change that costs more is not made yet: it becomes `waitingAmendment`, unless `shopPays`. ' +
  'The answer is 409 once every part has shipped or been cancelled.';

export function amendments(routes: Routes, { db }: Services): void {
  routes.patch(
    '/orders/:number',
    {
      operationId: 'correctOrder',
      summary: "Correct an order's address, delivery note or e-mail address",
      description: `${PRICING} The e-mail address alone can be corrected at any time.`,
      params: byNumber,
      body: correction,
      answer: order,
    },
    (tx, { caller, params, body: { email, ...request } }) =>
      changing(tx, params.number, async (orderId) => {
        // First, so that word of the other changes goes to the right address.
        if (email) await correctEmail(tx, caller, orderId, email);
        await amendOrder(tx, caller, orderId, request);
      }),
  );

  routes.post(
    '/orders/:number/amendments',
    {
      operationId: 'amendOrder',
      summary: 'Lower quantities, swap variants or add goods before shipment',
      description: PRICING,
      params: byNumber,
      body: amendmentRequest,
      answer: order,
    },
    (tx, { caller, params, body }) => changing(tx, params.number, (orderId) => amendOrder(tx, caller, orderId, body)),
  );

  routes.post(
    '/orders/:number/amendments/:id/withdrawal',
    {
      operationId: 'withdrawAmendment',
      summary: 'Withdraw a change that is waiting for the customer',
      params: byNumber.extend({ id: inAddress(id) }),
      answer: order,
    },
    (tx, { caller, params }) => changing(tx, params.number, (orderId) => dropAmendment(tx, caller, orderId, params.id)),
  );

  routes.post(
    '/orders/:number/notes',
    {
      operationId: 'addOrderNote',
      summary: 'Add a private note to an order',
      params: byNumber,
      body: newNote,
      status: 201,
      answer: note,
    },
    async (tx, { caller, params, body }) => {
      const { id, number } = await readOrderByNumber(tx, params.number);
      return { ...(await addNote(tx, caller, id, body)), orderNumber: number };
    },
  );

  routes.get(
    '/orders/:number/notes',
    {
      operationId: 'listOrderNotes',
      summary: "List an order's private notes, oldest first",
      params: byNumber,
      query: paging,
      answer: pageOf(note),
    },
    async ({ params, query }) => {
      const { id, number } = await readOrderByNumber(db, params.number);
      const notes = (await notesOn(db, id)).filter((one) => one.id > (query.cursor ?? 0));
      return toPage(
        notes.slice(0, query.limit + 1).map((one) => ({ ...one, orderNumber: number })),
        query,
      );
    },
  );
}

async function changing(
  tx: Transaction,
  number: string,
  change: (orderId: number) => Promise<unknown>,
): Promise<z.infer<typeof order>> {
  const { id } = await readOrderByNumber(tx, number);
  await change(id);
  return viewOf(tx, await readOrder(tx, id));
}
