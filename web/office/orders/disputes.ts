import type { FastifyInstance } from 'fastify';
import { DISPUTE_STAGE_NAMES, readDispute } from '../../../shop/after-sales/disputes/dispute.ts';
import { recordDisputeAnswered } from '../../../shop/after-sales/disputes/record.ts';
import { recordDisputeSettledOutside } from '../../../shop/after-sales/refunds/disputes.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import { requireOwner, userOf } from '../../access/session.ts';
import { idParam } from '../../forms/forms.ts';
import { updateDispute } from '../../payments/updates.ts';
import { redirect } from '../../rendering/notice.ts';
import type { Services } from '../../services.ts';
import { orderPageOf } from './refunds.ts';

const OUTSIDE_OUTCOMES = { 'outside-win': 'won', 'outside-loss': 'lost' } as const;

export async function disputes(section: FastifyInstance, services: Services): Promise<void> {
  const { db, decide } = services;

  section.post('/:id/answer', async (request, reply) => {
    const { id, partId } = await readDispute(db, idParam(request));
    await decide((tx) => recordDisputeAnswered(tx, actorOf(userOf(request)), id));
    return redirect(reply, await orderPageOf(db, request, partId), 'The dispute is marked as answered.');
  });

  section.post('/:id/check', async (request, reply) => {
    const { gatewayId, partId } = await readDispute(db, idParam(request));
    const reported = await updateDispute(services, gatewayId);
    const back = await orderPageOf(db, request, partId);
    return reported
      ? redirect(reply, back, `The dispute is ${DISPUTE_STAGE_NAMES[reported.stage]}.`)
      : redirect(reply, back, 'The gateway no longer knows this dispute. Have its keys changed?', 'warning');
  });

  for (const [path, outcome] of Object.entries(OUTSIDE_OUTCOMES)) {
    section.post(`/:id/${path}`, { onRequest: [requireOwner] }, async (request, reply) => {
      const { id, partId } = await readDispute(db, idParam(request));
      await decide((tx) => recordDisputeSettledOutside(tx, actorOf(userOf(request)), id, outcome));
      return redirect(reply, await orderPageOf(db, request, partId), `The dispute is recorded as ${outcome}.`);
    });
  }
}
