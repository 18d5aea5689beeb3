import { z } from 'zod';
import { RETURN_STAGES } from '../../../shop/after-sales/return-stages.ts';
import {
  approveReturn,
  closeReturn,
  declineReturn,
  receiveReturn,
  refundReturn,
  returnRefund,
  startReturn,
  withdrawReturn,
} from '../../../shop/after-sales/returns/decisions.ts';
import { approval } from '../../../shop/after-sales/returns/destination.ts';
import { requestReturn, returnRequest } from '../../../shop/after-sales/returns/request.ts';
import { listReturns, type Return, readReturn } from '../../../shop/after-sales/returns/return.ts';
import type { Actor } from '../../../shop/foundation/access/actor.ts';
import type { Transaction } from '../../../shop/foundation/database/connection.ts';
import { id } from '../../../shop/foundation/fields.ts';
import { withReason } from '../../../shop/orders/parts/cancellation.ts';
import type { Services } from '../../services.ts';
import { byId, pageOf } from '../addressing.ts';
import type { Routes } from '../routes.ts';
import { ofOnePart, refund } from './refunds.ts';

const stage = z.enum(RETURN_STAGES, `Give a stage: ${RETURN_STAGES.join(', ')}`);

const goods = z
  .object({
    id: z.int(),
    reference: z.string().describe('What people call it: 1042-2-R1 is the first return of part 1042-2'),
    partId: z.int(),
    orderNumber: z.string(),
    stage,
    stageSince: z.date(),
    lines: z.array(z.object({ id: z.int(), name: z.string(), quantity: z.int() })),
    reason: z.string(),
    sendTo: z.string().nullable(),
    toSupplier: z.boolean(),
    answer: z.string().nullable().describe('Why it was declined or closed'),
    refundId: z.int().nullable(),
    dueAt: z.date().nullable().describe('When the present wait runs out'),
    createdAt: z.date(),
  })
  .meta({ id: 'Return' });

export function returns(routes: Routes, { db }: Services): void {
  const one = { params: byId, answer: goods };
  const [body, query] = [returnRequest.extend({ partId: id }), ofOnePart.extend({ stage: stage.optional() })];

  routes.post(
    '/returns',
    { operationId: 'requestReturn', summary: 'Request a return for a customer', body, status: 201, answer: goods },
    (tx, { caller, body }) => requestReturn(tx, caller, body.partId, body),
  );

  routes.post(
    '/parts/:id/returns',
    {
      ...one,
      operationId: 'startReturn',
      summary: 'Start a return that is approved at once',
      body: returnRequest.extend(approval.shape),
      status: 201,
    },
    (tx, { caller, params, body }) => startReturn(tx, caller, params.id, body),
  );

  routes.get(
    '/returns',
    { operationId: 'listReturns', summary: 'List returns, newest first', query, answer: pageOf(goods) },
    ({ query }) => listReturns(db, query),
  );

  routes.get('/returns/:id', { ...one, operationId: 'readReturn', summary: 'Read a return' }, ({ params }) =>
    readReturn(db, params.id),
  );

  routes.post(
    '/returns/:id/approval',
    { ...one, operationId: 'approveReturn', summary: 'Approve a return', body: approval },
    deciding(approveReturn),
  );

  routes.post(
    '/returns/:id/refusal',
    { ...one, operationId: 'declineReturn', summary: 'Decline a return', body: withReason },
    deciding(declineReturn),
  );

  routes.post(
    '/returns/:id/withdrawal',
    { ...one, operationId: 'withdrawReturn', summary: 'Withdraw a return' },
    deciding(withdrawReturn),
  );

  routes.post(
    '/returns/:id/receipt',
    { ...one, operationId: 'receiveReturn', summary: 'Say that the goods have arrived' },
    deciding(receiveReturn),
  );

  routes.post(
    '/returns/:id/closure',
    { ...one, operationId: 'closeReturn', summary: 'End without a refund', body: withReason },
    deciding(closeReturn),
  );

  routes.post(
    '/returns/:id/refund',
    {
      operationId: 'refundReturn',
      summary: 'Refund goods that have arrived',
      params: byId,
      body: returnRefund,
      status: 201,
      answer: refund,
    },
    (tx, { caller, params, body }) => refundReturn(tx, caller, params.id, body),
  );
}

/** A handler that records a decision and answers with the return as it then stands. */
function deciding<Body>(
  decide: (tx: Transaction, actor: Actor, id: number, body: Body) => Promise<void>,
): (tx: Transaction, request: { caller: Actor; params: { id: number }; body: Body }) => Promise<Return> {
  return (tx, { caller, params, body }) => decide(tx, caller, params.id, body).then(() => readReturn(tx, params.id));
}
