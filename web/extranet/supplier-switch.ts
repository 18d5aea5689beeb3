import type { FastifyInstance } from 'fastify';
import { switchSupplier } from '../../shop/foundation/access/sessions.ts';
import { sessionToken } from '../access/session.ts';
import { idParam } from '../forms/forms.ts';
import { redirect } from '../rendering/notice.ts';
import type { Services } from '../services.ts';

/** For an e-mail address that has an account with several suppliers. */
export async function supplierSwitch(section: FastifyInstance, { db }: Services): Promise<void> {
  section.post('/:id', async (request, reply) => {
    const user = await switchSupplier(db, sessionToken(request, 'extranet') ?? '', idParam(request));
    return redirect(reply, '/extranet', `You are now working for ${user.supplierName}.`);
  });
}
