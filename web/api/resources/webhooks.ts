import { z } from 'zod';
import { isPublicAddress } from '../../../gateways/public-http.ts';
import {
  changeEndpoint,
  createEndpoint,
  endpointChange,
  eventType,
  listEndpoints,
  newEndpoint,
  readEndpoint,
  replaceSecret,
} from '../../../shop/exchange/webhooks/endpoints.ts';
import {
  DELIVERY_STATUSES,
  listDeliveries,
  resendDelivery,
  resendUndelivered,
} from '../../../shop/exchange/webhooks/log.ts';
import { id } from '../../../shop/foundation/fields.ts';
import type { Services } from '../../services.ts';
import { byId, inAddress, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const webhook = z
  .object({
    id: z.int(),
    supplierId: z.int().nullable().describe("Null for the shop's own"),
    url: z.string(),
    types: z.array(eventType),
    failingSince: z.date().nullable(),
    lastError: z.string().nullable(),
    isArchived: z.boolean(),
  })
  .meta({ id: 'Webhook' });

const withSecret = webhook.extend({ secret: z.string() }).meta({ id: 'WebhookWithSecret' });

const delivery = z
  .object({
    id: z.int(),
    messageId: z.string().describe('The webhook-id header'),
    type: eventType,
    partId: z.int(),
    happenedAt: z.date(),
    status: z.enum(DELIVERY_STATUSES),
    tries: z.int(),
    triedAt: z.date().nullable(),
    nextTryAt: z.date().nullable(),
    answerStatus: z.int().nullable().describe('The HTTP status of the last answer'),
    error: z.string().nullable(),
  })
  .meta({ id: 'WebhookDelivery' });

const ON_ONE = { params: byId, answer: webhook };

export function webhooks(routes: Routes, { db }: Services): void {
  routes.post(
    '/webhooks',
    { operationId: 'createWebhook', summary: 'Add a webhook', body: newEndpoint, status: 201, answer: withSecret },
    (tx, { caller, body }) => createEndpoint(tx, caller, body, isPublicAddress),
  );

  routes.get(
    '/webhooks',
    { operationId: 'listWebhooks', summary: 'List webhooks, oldest first', query: paging, answer: pageOf(webhook) },
    ({ caller, query }) => listEndpoints(db, caller, query),
  );

  routes.get('/webhooks/:id', { ...ON_ONE, operationId: 'readWebhook', summary: 'Read a webhook' }, (request) =>
    readEndpoint(db, request.caller, request.params.id),
  );

  routes.patch(
    '/webhooks/:id',
    { ...ON_ONE, operationId: 'changeWebhook', summary: 'Change, archive or restore a webhook', body: endpointChange },
    (tx, { caller, params, body }) => changeEndpoint(tx, caller, params.id, body, isPublicAddress),
  );

  routes.post(
    '/webhooks/:id/secret',
    { operationId: 'replaceWebhookSecret', summary: "Replace a webhook's secret", params: byId, answer: withSecret },
    (tx, { caller, params }) => replaceSecret(tx, caller, params.id),
  );

  routes.get(
    '/webhooks/:id/deliveries',
    {
      operationId: 'listWebhookDeliveries',
      summary: "List a webhook's deliveries, newest first",
      params: byId,
      query: paging,
      answer: pageOf(delivery),
    },
    ({ caller, params, query }) => listDeliveries(db, caller, params.id, query),
  );

  routes.post(
    '/webhooks/:id/deliveries/:deliveryId/retry',
    {
      operationId: 'resendWebhookDelivery',
      summary: 'Send a delivery again',
      params: byId.extend({ deliveryId: inAddress(id) }),
      answer: delivery,
    },
    (tx, { caller, params }) => resendDelivery(tx, caller, params.id, params.deliveryId),
  );

  routes.post(
    '/webhooks/:id/retry',
    {
      operationId: 'resendUndelivered',
      summary: 'Send all that is waiting or has failed, now',
      params: byId,
      answer: z.object({ count: z.int() }),
    },
    async (tx, { caller, params }) => ({ count: await resendUndelivered(tx, caller, params.id) }),
  );
}
