import type { FastifyInstance } from 'fastify';
import { readDoctorReport } from '../../../shop/operations/set-up/doctor.ts';
import { dismissSetUp, recordNoTax, setUpSteps } from '../../../shop/operations/set-up/set-up.ts';
import { userOf } from '../../access/session.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export async function setUp(section: FastifyInstance, { db, sendsMail, runDoctor }: Services): Promise<void> {
  section.get('/', async ({ shop }, reply) =>
    page(reply, 'office/set-up', { done: await setUpSteps(db, shop), sendsMail, report: await readDoctorReport(db) }),
  );

  section.post('/checks', async (request, reply) => {
    const failures = (await runDoctor(userOf(request).name)).filter(({ status }) => status === 'failed');
    if (failures.length === 0) return redirect(reply, section.prefix, 'No check failed. The results are below.');
    // A report cannot be stored without the database, so that failure is given here in full.
    const database = failures.find(({ check }) => check === 'database');
    const detail = database ? `${database.message} ${database.fix}` : 'The results below say what to do.';
    return redirect(
      reply,
      section.prefix,
      `Failed: ${failures.map(({ title }) => title).join(', ')}. ${detail}`,
      'warning',
    );
  });

  section.post('/no-tax', async (_request, reply) => {
    await recordNoTax(db);
    return redirect(reply, section.prefix, 'No tax is charged, unless you add a rate.');
  });

  section.post('/dismissal', async (_request, reply) => {
    await dismissSetUp(db);
    return redirect(reply, '/office/orders', 'The checklist is put away. It stays under Settings.');
  });
}
