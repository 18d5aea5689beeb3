import type { FastifyInstance, FastifyReply } from 'fastify';
import { suggestTaxRate } from '../../../shop/catalog/pricing/tax-suggestion.ts';
import { supplierChoices } from '../../../shop/catalog/suppliers/suppliers.ts';
import { changeSettings } from '../../../shop/foundation/settings/settings.ts';
import { readDoctorReport } from '../../../shop/operations/set-up/doctor.ts';
import {
  dismissSetUp,
  isClubChosen,
  recordNoTax,
  setUpSteps,
  unshippedFirstOrder,
} from '../../../shop/operations/set-up/set-up.ts';
import { userOf } from '../../access/session.ts';
import { type Form, submit, typed } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { firstDetailsForm, saveFirstDetails, wantsProposal } from './first-details.ts';
import { placeChoices, withProposal } from './place-fields.ts';
import { storefrontSwitch } from './storefront-switch.ts';

export async function setUp(section: FastifyInstance, { db, sendsMail, runDoctor }: Services): Promise<void> {
  async function show(reply: FastifyReply, posted?: Form): Promise<FastifyReply> {
    const { shop } = reply.request;
    const [done, hasChosenClub, firstOrder, report] = await Promise.all([
      setUpSteps(db, shop),
      isClubChosen(db),
      unshippedFirstOrder(db),
      readDoctorReport(db),
    ]);
    const asksForDetails = Boolean(posted) || !done.details;
    return page(reply, 'office/set-up', {
      ...{ done, hasChosenClub, firstOrder, report, sendsMail, asksForDetails },
      proposedCountry: posted?.values.proposedFor ?? typed(reply.request).country ?? '',
      ...(asksForDetails && {
        form: posted ?? firstDetailsForm(shop, hasChosenClub, typed(reply.request).country),
        ...placeChoices(shop),
      }),
      suggestion: done.details && done.tax === false ? await suggestTaxRate(shop.country, shop.address) : undefined,
      suppliers: done.products ? [] : await supplierChoices(db),
    });
  }

  section.get('/', (_request, reply) => show(reply));
  storefrontSwitch(section, db);

  section.post('/details', ({ shop }, reply) =>
    submit(
      reply,
      async (values) => {
        if (wantsProposal(values, shop)) return show(reply, withProposal(values));
        await saveFirstDetails(db, values);
        return redirect(reply, section.prefix, "The shop's details are saved.");
      },
      (form) => show(reply, form),
    ),
  );

  section.post('/club', async (request, reply) => {
    const showsClub = typed(request).showsClub === 'true';
    await db.begin((tx) => changeSettings(tx, { showsClub }));
    return redirect(reply, section.prefix, `The club is ${showsClub ? 'shown' : 'hidden'}.`);
  });

  section.post('/checks', async (request, reply) => {
    const failures = (await runDoctor(userOf(request).name)).filter(({ status }) => status === 'failed');
    const results = `${section.prefix}#checks`;
    if (failures.length === 0) return redirect(reply, results, 'No check failed. The results are below.');
    // A report cannot be stored without the database, so that failure is given here in full.
    const database = failures.find(({ check }) => check === 'database');
    const detail = database ? `${database.message} ${database.fix}` : 'The results below say what to do.';
    return redirect(
      reply,
      database ? section.prefix : results,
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
