/** A part's pages, served twice: to a supplier who has signed in, and to whoever has the link in its mail. */

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Actor } from '../../shop/foundation/access/actor.ts';
import { actorOf } from '../../shop/foundation/access/users.ts';
import { formatFor } from '../../shop/foundation/language/format.ts';
import { allowedActions } from '../../shop/orders/parts/allowed-actions.ts';
import { carrierChoices } from '../../shop/orders/parts/carriers.ts';
import { forSupplier } from '../../shop/orders/parts/for-supplier.ts';
import { openSupplierLink } from '../../shop/orders/parts/links.ts';
import { readPart } from '../../shop/orders/parts/part.ts';
import { timelineOf } from '../../shop/orders/parts/timeline.ts';
import { trackingWarnings } from '../../shop/orders/parts/tracking.ts';
import { QUEUE_OF } from '../../shop/orders/supplier-queues/queues.ts';
import { readPackingSlip } from '../../shop/orders/supplier-queues/slips.ts';
import { userOf } from '../access/session.ts';
import { type Form, idParam, param, submit } from '../forms/forms.ts';
import { trackingPage } from '../office-and-extranet/parcel-forms.ts';
import { SUPPLIER_ANSWERS, type SupplierAnswer } from '../office-and-extranet/supplier-answers.ts';
import { redirect } from '../rendering/notice.ts';
import { page } from '../rendering/pages.ts';
import type { Services } from '../services.ts';

const DO_NOT_SHIP = 'Do not ship this order.';

/** Who is viewing which part, and the base path of that part's pages. */
interface PartContext {
  actor: Actor;
  id: number;
  base: string;
}

export async function ownParts(section: FastifyInstance, services: Services): Promise<void> {
  partPages(section, services, async (request) => {
    const id = idParam(request);
    return { actor: actorOf(userOf(request)), id, base: `/extranet/parts/${id}` };
  });
}

export async function linkedParts(section: FastifyInstance, services: Services): Promise<void> {
  partPages(section, services, async (request) => {
    const [id, key] = [idParam(request), param(request, 'key')];
    const actor = await openSupplierLink(services.db, request.shop, id, key);
    return { actor, id, base: `/extranet/links/${key}/parts/${id}` };
  });
}

function partPages(
  section: FastifyInstance,
  services: Services,
  contextOf: (request: FastifyRequest) => Promise<PartContext>,
): void {
  const { db, decide } = services;

  section.get('/:id', async (request, reply) => show(reply, await contextOf(request)));

  section.get('/:id/packing-slip', async (request, reply) => {
    const { actor, id, base } = await contextOf(request);
    return page(reply, 'extranet/packing-slip', { ...(await readPackingSlip(db, request.shop, actor, id)), base });
  });

  trackingPage(section, services, async (request) => {
    const { actor, id, base } = await contextOf(request);
    return { actor, id, backTo: () => base };
  });

  accept('confirmation', 'You have confirmed the stock.');
  accept('partial-confirmation', 'You have confirmed what is shown here. Anything else has been split off.');
  accept('back-order', 'We will tell the customer of the new date.');
  accept('refusal', DO_NOT_SHIP);
  accept('shipment', 'The shipment is recorded.');
  accept('partial-shipment', 'The shipment of what is shown here is recorded. Anything else has been split off.');
  accept('cancellation-acceptance', DO_NOT_SHIP);

  function accept(answer: SupplierAnswer, notice: string): void {
    section.get(`/:id/${answer}`, async (request, reply) => show(reply, await contextOf(request), answer));

    section.post(`/:id/${answer}`, async (request, reply) => {
      const context = await contextOf(request);
      const { actor, id, base } = context;
      return submit(
        reply,
        async (values) => {
          const { stage } = await decide((tx) =>
            SUPPLIER_ANSWERS[answer](tx, actor, id, values).then(() => readPart(tx, actor, id)),
          );
          return redirect(reply, base, `Thank you. ${stage === 'cancelled' ? DO_NOT_SHIP : notice}`);
        },
        (form) => show(reply, context, answer, form),
      );
    });
  }

  async function show(
    reply: FastifyReply,
    context: PartContext,
    answer?: SupplierAnswer,
    form?: Form,
  ): Promise<FastifyReply> {
    const whole = await readPart(db, context.actor, context.id);
    const [part, can] = [forSupplier(whole), allowedActions(whole)];
    const timeline = await timelineOf(db, [part.id], 'supplier', formatFor(reply.request.shop));
    // The other answers are given on the part's own page, which also says why an answer is no longer possible.
    const hasOwnPage: Partial<Record<SupplierAnswer, boolean>> = {
      'partial-confirmation': can.confirm,
      'partial-shipment': can.ship,
      'back-order': can.promiseLater,
      refusal: can.cancel,
    };
    const template = answer && hasOwnPage[answer] ? 'extranet/answer' : 'extranet/part';
    return page(reply, template, {
      part,
      can,
      answer,
      queue: QUEUE_OF[part.stage],
      timeline,
      carriers: can.ship ? await carrierChoices(db, part.supplierId) : null,
      trackingWarnings: await trackingWarnings(db, context.actor, whole),
      form,
      base: context.base,
    });
  }
}
