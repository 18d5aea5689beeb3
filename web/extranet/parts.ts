/** A part's pages, served twice: to a supplier who has signed in, and to whoever has the link in its mail. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { actorOf } from '../../shop/access/users.ts';
import { openSupplierLink } from '../../shop/orders/links.ts';
import type { Actor } from '../../shop/parts/actor.ts';
import { confirmPart, refusePart, shipment, shipPart } from '../../shop/parts/answers.ts';
import { withReason } from '../../shop/parts/cancellation.ts';
import { forSupplier } from '../../shop/parts/for-supplier.ts';
import { readPart } from '../../shop/parts/part.ts';
import { timelineOf } from '../../shop/parts/timeline.ts';
import { parse } from '../../shop/refusal.ts';
import { formatFor } from '../../shop/settings/format.ts';
import { QUEUE_OF, readPackingSlip } from '../../shop/suppliers/queues.ts';
import { userOf } from '../access/session.ts';
import { type Form, idParam, param, submit } from '../pages/forms.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';

/** Who is at a part's pages, and the address of the first of them. */
interface Visit {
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
  { db, decide }: Services,
  visitOf: (request: FastifyRequest) => Promise<Visit>,
): void {
  section.get('/:id', async (request, reply) => show(reply, await visitOf(request), 'part'));
  section.get('/:id/refusal', async (request, reply) => show(reply, await visitOf(request), 'refusal'));

  section.get('/:id/packing-slip', async (request, reply) => {
    const { actor, id, base } = await visitOf(request);
    return page(reply, 'extranet/packing-slip', { part: await readPackingSlip(db, actor, id), base });
  });

  decision('confirmation', 'part', 'Thank you. You have confirmed the stock.', ({ actor, id }) =>
    decide((tx) => confirmPart(tx, actor, id)),
  );
  decision('refusal', 'refusal', 'Thank you for telling us. Do not ship this order.', ({ actor, id }, { reason }) =>
    decide((tx) => refusePart(tx, actor, id, parse(withReason, { reason }))),
  );
  decision('shipment', 'part', 'Thank you. The shipment is recorded.', ({ actor, id }, { carrier, trackingNumber }) =>
    decide((tx) => shipPart(tx, actor, id, parse(shipment, { carrier, trackingNumber }))),
  );

  function decision(
    name: string,
    template: string,
    thanks: string,
    act: (visit: Visit, values: Form['values']) => Promise<void>,
  ): void {
    section.post(`/:id/${name}`, async (request, reply) => {
      const visit = await visitOf(request);
      return submit(
        reply,
        (values) => act(visit, values).then(() => redirect(reply, visit.base, thanks)),
        (form) => show(reply, visit, template, form),
      );
    });
  }

  async function show(reply: FastifyReply, visit: Visit, wanted: string, form?: Form): Promise<FastifyReply> {
    const part = forSupplier(await readPart(db, visit.actor, visit.id));
    const timeline = await timelineOf(db, [part.id], 'supplier', formatFor(reply.request.shop));
    const queue = QUEUE_OF[part.stage];
    // Nothing is left to refuse, and the part's page says why.
    const template = queue === 'done' ? 'part' : wanted;
    return page(reply, `extranet/${template}`, { part, queue, timeline, form, base: visit.base });
  }
}
