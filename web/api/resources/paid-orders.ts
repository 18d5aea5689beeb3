import { readOrder } from '../../../shop/orders/orders/orders.ts';
import { paidOrderRequest, takeRequest } from '../../../shop/orders/paid-orders/request.ts';
import type { Routes } from '../routes.ts';
import { order, viewOf } from './orders.ts';

export function paidOrders(routes: Routes): void {
  routes.post(
    '/paid-orders',
    {
      operationId: 'takePaidOrder',
      summary: 'Have an order that was paid elsewhere fulfilled',
      description:
        'The same channel and reference give the same order. One that cannot be sent yet is taken all the same, with the status `waiting` and no parts.',
      body: paidOrderRequest,
      status: 201,
      answer: order,
    },
    async (tx, { body }) => viewOf(tx, await readOrder(tx, await takeRequest(tx, body))),
  );
}
