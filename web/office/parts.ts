/** What staff decide about a part, for a supplier who telephoned or for the shop. */
import type { FastifyInstance, FastifyReply } from 'fastify';
import { actorOf } from '../../shop/access/users.ts';
import type { Transaction } from '../../shop/database/connection.ts';
import type { Actor } from '../../shop/parts/actor.ts';
import { confirmPart, refusePart, shipment, shipPart } from '../../shop/parts/answers.ts';
import { cancelPart, withReason } from '../../shop/parts/cancellation.ts';
import { readPart } from '../../shop/parts/part.ts';
import { parse } from '../../shop/refusal.ts';
import { userOf } from '../access/session.ts';
import { type Form, idParam, submit } from '../pages/forms.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';

interface Decision {
  /** Completes "Part 1042-1 is ...". */
  outcome: string;
  act(tx: Transaction, actor: Actor, id: number, values: Form['values']): Promise<void>;
}

const DECISIONS: Record<string, Decision> = {
  confirmation: { outcome: 'confirmed', act: (tx, actor, id) => confirmPart(tx, actor, id) },
  refusal: {
    outcome: 'cancelled',
    act: (tx, actor, id, { reason }) => refusePart(tx, actor, id, parse(withReason, { reason })),
  },
  shipment: {
    outcome: 'shipped',
    act: (tx, actor, id, { carrier, trackingNumber }) =>
      shipPart(tx, actor, id, parse(shipment, { carrier, trackingNumber })),
  },
  cancellation: {
    outcome: 'cancelled',
    act: (tx, actor, id, { reason }) => cancelPart(tx, actor, id, parse(withReason, { reason })),
  },
};

export async function parts(section: FastifyInstance, { db, decide }: Services): Promise<void> {
  // For an operator who has a workflow's id, and wants its order.
  section.get('/:id', async (request, reply) => {
    const part = await readPart(db, actorOf(userOf(request)), idParam(request));
    return reply.redirect(`/office/orders/${part.orderNumber}#part-${part.id}`);
  });

  for (const [decision, { outcome, act }] of Object.entries(DECISIONS)) {
    section.get(`/:id/${decision}`, (_request, reply) => show(reply, decision));

    section.post(`/:id/${decision}`, async (request, reply) => {
      const actor = actorOf(userOf(request));
      const part = await readPart(db, actor, idParam(request));
      return submit(
        reply,
        async (values) => {
          await decide((tx) => act(tx, actor, part.id, values));
          return redirect(reply, `/office/orders/${part.orderNumber}`, `Part ${part.reference} is ${outcome}.`);
        },
        (form) => show(reply, decision, form),
      );
    });
  }

  async function show(reply: FastifyReply, decision: string, form?: Form): Promise<FastifyReply> {
    const part = await readPart(db, actorOf(userOf(reply.request)), idParam(reply.request));
    return page(reply, 'office/decision', { part, decision, form });
  }
}
