import type { FastifyInstance } from 'fastify';
import { dismissSetUp, recordNoTax, setUpSteps } from '../../../shop/operations/set-up/set-up.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export async function setUp(section: FastifyInstance, { db, sendsMail }: Services): Promise<void> {
  section.get('/', async ({ shop }, reply) =>
    page(reply, 'office/set-up', { done: await setUpSteps(db, shop), sendsMail }),
  );

  section.post('/no-tax', async (_request, reply) => {
    await recordNoTax(db);
    return redirect(reply, section.prefix, 'No tax is charged, unless you add a rate.');
  });

  section.post('/dismissal', async (_request, reply) => {
    await dismissSetUp(db);
    return redirect(reply, '/office/orders', 'The checklist is put away. It stays under Settings.');
  });
}
