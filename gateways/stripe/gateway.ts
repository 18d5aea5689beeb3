import { minimumCharge } from './amounts.ts';
import { listBalanceTransactions, readBalance } from './balance.ts';
import { closeCardPage, findCard, openCardPage, readCardPage } from './cards.ts';
import { authorise, capture, findCharge, listCharges, readCharge, release } from './charges.ts';
import { type StripeSettings, stripeClient } from './client.ts';
import { listDisputes, readDispute } from './disputes.ts';
import { findRefund, listRefunds, readRefund, refund } from './refunds.ts';
import type { PaymentGateway } from './types.ts';
import { listWebhookEndpoints } from './webhook-endpoints.ts';
import { readWebhook } from './webhooks.ts';

/** Stripe promises no limit, so this is a generous guess. */
const COMPLETES_WITHIN_MS = 15 * 60_000;

export function stripeGateway(settings: StripeSettings): PaymentGateway {
  const stripe = stripeClient(settings);
  return {
    minimumCharge,
    completesWithinMs: settings.completesWithinMs ?? COMPLETES_WITHIN_MS,
    openCardPage: (request) => openCardPage(stripe, request),
    readCardPage: (id) => readCardPage(stripe, id),
    closeCardPage: (id) => closeCardPage(stripe, id),
    findCard: (gatewayId) => findCard(stripe, gatewayId),
    authorise: (request) => authorise(stripe, request),
    findCharge: (gatewayCustomerId, reference) => findCharge(stripe, gatewayCustomerId, reference),
    readCharge: (gatewayId) => readCharge(stripe, gatewayId),
    capture: (request) => capture(stripe, request),
    release: (request) => release(stripe, request),
    listCharges: (gatewayCustomerId) => listCharges(stripe, gatewayCustomerId),
    refund: (request) => refund(stripe, request),
    findRefund: (chargeId, reference) => findRefund(stripe, chargeId, reference),
    readRefund: (gatewayId) => readRefund(stripe, gatewayId),
    listRefunds: (since) => listRefunds(stripe, since),
    readDispute: (gatewayId) => readDispute(stripe, gatewayId),
    listDisputes: (since) => listDisputes(stripe, since),
    readBalance: (currency) => readBalance(stripe, currency),
    listBalanceTransactions: (since, after) => listBalanceTransactions(stripe, since, after),
    listWebhookEndpoints: () => listWebhookEndpoints(stripe),
    readWebhook: (body, signature) => readWebhook(settings.webhookSecret, body, signature),
  };
}
