import type { FastifyInstance } from 'fastify';
import { readDispute } from '../../../shop/after-sales/disputes/dispute.ts';
import { recordDispute, recordDisputeAnswered } from '../../../shop/after-sales/disputes/record.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import { userOf } from '../../access/session.ts';
import { idParam } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import type { Services } from '../../services.ts';
import { orderPageOf } from './refunds.ts';

export async function disputes(section: FastifyInstance, { db, decide, gateway }: Services): Promise<void> {
  section.post('/:id/answer', async (request, reply) => {
    const { id, partId } = await readDispute(db, idParam(request));
    await decide((tx) => recordDisputeAnswered(tx, actorOf(userOf(request)), id));
    return redirect(reply, await orderPageOf(db, request, partId), 'The dispute is marked as answered.');
  });

  section.post('/:id/check', async (request, reply) => {
    const { gatewayId, partId } = await readDispute(db, idParam(request));
    const reported = await gateway.readDispute(gatewayId);
    await decide((tx) => recordDispute(tx, reported));
    return redirect(reply, await orderPageOf(db, request, partId), `The dispute is ${reported.status}.`);
  });
}
