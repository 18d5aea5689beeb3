import { z } from 'zod';
import type { Sandbox } from '../../../gateways/payments.ts';
import { text } from '../../../shop/foundation/fields.ts';
import { invalid, Refusal } from '../../../shop/foundation/refusal.ts';
import type { Services } from '../../services.ts';
import { pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const payment = z
  .object({
    id: z.string(),
    partId: z.int().nullable(),
    status: z.string().describe("Stripe's: requires_payment_method, requires_capture, succeeded or canceled"),
    amount: z.int(),
    captured: z.int(),
    refunded: z.int(),
  })
  .meta({ id: 'SandboxPayment' });

export function sandbox(routes: Routes, services: Services): void {
  routes.write(
    'POST',
    '/sandbox/cards',
    {
      operationId: 'saveSandboxCard',
      summary: 'Save a test card in the sandbox',
      body: z.strictObject({ number: text('the number of a test card', 40) }),
      status: 201,
      answer: z.object({ card: z.string().describe('The token that an order takes') }),
    },
    async ({ body }) => {
      const saved = await sandboxOf(services).saveCard(body.number);
      if ('refused' in saved) throw invalid('number', saved.refused);
      // The sandbox keeps its own state, so all that is left to commit is the answer.
      return async () => saved;
    },
  );

  routes.get(
    '/sandbox/payments',
    {
      operationId: 'listSandboxPayments',
      summary: 'List what the sandbox itself holds, newest first',
      query: paging,
      answer: pageOf(payment),
    },
    ({ query }) => sandboxOf(services).payments(query),
  );
}

function sandboxOf({ sandbox }: Services): Sandbox {
  if (!sandbox) throw new Refusal('not_found', 'The sandbox is not in use: this shop has Stripe keys.');
  return sandbox;
}
