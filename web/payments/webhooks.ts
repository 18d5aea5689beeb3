import type { FastifyInstance } from 'fastify';
import { ForgedWebhook, type Hint } from '../../gateways/stripe/types.ts';
import { recordDoctorWebhook } from '../../shop/operations/set-up/doctor.ts';
import { findCardSessionByGatewayId } from '../../shop/orders/payments/card-sessions.ts';
import { explainInText } from '../failure.ts';
import type { Services } from '../services.ts';
import { settleCardSession } from './card-sessions.ts';
import { updateCharge, updateDispute, updateRefund } from './updates.ts';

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
  if (about === 'card_page') {
    const session = await findCardSessionByGatewayId(services.db, gatewayId);
    await (session ? settleCardSession(services, session) : recordDoctorWebhook(services.db, gatewayId));
  }
  if (about === 'refund') {
    const refund = await services.gateway.readRefund(gatewayId);
    if (refund) await updateRefund(services, refund);
  }
  if (about === 'dispute') await updateDispute(services, gatewayId);
  if (about === 'charge') await updateCharge(services, gatewayId);
}
