import type { FastifyInstance } from 'fastify';
import { ForgedWebhook, type Hint } from '../../gateways/stripe/types.ts';
import { recordDispute } from '../../shop/after-sales/disputes/record.ts';
import { recordRefundUpdate } from '../../shop/after-sales/refunds/outcomes.ts';
import { findCardSessionByGatewayId } from '../../shop/orders/payments/card-sessions.ts';
import { findIdleHold, recordChargeUpdate } from '../../shop/orders/payments/outcomes.ts';
import { explainInText } from '../failure.ts';
import type { Services } from '../services.ts';
import { settleCardSession } from './card-sessions.ts';

/** A webhook is only a hint: they repeat and come in any order, so the object that it names is read afresh. */
export async function stripeWebhooks(scope: FastifyInstance, services: Services): Promise<void> {
  // The signature is of the bytes as they were sent.
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  scope.setErrorHandler((error, request, reply) => {
    if (error instanceof ForgedWebhook) return reply.code(400).send('The signature does not match.');
    return explainInText(error, request, reply);
  });

  scope.post('/webhooks/stripe', async ({ body, headers }, reply) => {
    const bytes = Buffer.isBuffer(body) ? body : Buffer.alloc(0);
    const hint = services.gateway.readWebhook(bytes, String(headers['stripe-signature'] ?? ''));
    if (hint) await follow(services, hint);
    return reply.code(204).send();
  });
}

async function follow(services: Services, { about, gatewayId }: Hint): Promise<void> {
  const { db, gateway, decide } = services;
  if (about === 'card_page') {
    const session = await findCardSessionByGatewayId(db, gatewayId);
    if (session) await settleCardSession(services, session);
  }
  if (about === 'refund') {
    const refund = await gateway.readRefund(gatewayId);
    await decide((tx) => recordRefundUpdate(tx, refund));
  }
  if (about === 'dispute') {
    const dispute = await gateway.readDispute(gatewayId);
    await decide((tx) => recordDispute(tx, dispute));
  }
  if (about === 'charge') {
    const hold = await findIdleHold(db, gatewayId);
    const charge = hold && (await gateway.readCharge(gatewayId));
    if (hold && charge) await decide((tx) => recordChargeUpdate(tx, hold, charge));
  }
}
