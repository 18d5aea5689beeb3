import type { FastifyInstance, FastifyReply } from 'fastify';
import { parse } from '../../../shop/foundation/refusal.ts';
import { calendarSpan } from '../../../shop/foundation/time/period.ts';
import { journalCsv, journalRequest } from '../../../shop/operations/journals/journals.ts';
import {
  journalNames,
  journalSubjects,
  PROGRAMS,
  type Program,
  saveJournalNames,
} from '../../../shop/operations/journals/names.ts';
import { sendCsv } from '../../documents/downloads.ts';
import { type Form, formOf, submit } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const PATH = '/office/ledger/journals';

export async function journals(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) => {
    const usesQuickBooks = Object.keys(await journalNames(db, 'quickbooks')).length > 0;
    return reply.redirect(`${PATH}/${usesQuickBooks ? 'quickbooks' : 'xero'}`);
  });

  for (const program of ['xero', 'quickbooks'] as const) {
    section.get(`/${program}`, (_request, reply) => show(reply, program, formOf()));

    section.post(`/${program}`, (_request, reply) =>
      submit(
        reply,
        async (values) => {
          await db.begin((tx) => saveJournalNames(tx, program, values));
          return redirect(reply, `${PATH}/${program}`, `Your accounts in ${PROGRAMS[program]} are saved.`);
        },
        (form) => show(reply, program, form),
      ),
    );

    section.get(`/${program}/csv`, (request, reply) =>
      submit(
        reply,
        async (values) => {
          const wanted = parse(journalRequest, values);
          const csv = await journalCsv(db, request.shop, program, wanted);
          return sendCsv(reply, `${PROGRAMS[program]} journal from ${wanted.from} to ${wanted.to}`, csv);
        },
        (form) => show(reply, program, form),
      ),
    );
  }

  async function show(reply: FastifyReply, program: Program, { values, problems }: Form): Promise<FastifyReply> {
    const [subjects, names] = await Promise.all([journalSubjects(db), journalNames(db, program)]);
    const form = { values: { ...calendarSpan(reply.request.shop.timeZone, 1, 1), ...names, ...values }, problems };
    return page(reply, 'ledger/journals', { program, programs: PROGRAMS, subjects, form });
  }
}
