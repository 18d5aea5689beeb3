import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { parse } from '../../shop/foundation/refusal.ts';
import type { Period } from '../../shop/foundation/time/period.ts';
import { sendCsv } from '../documents/downloads.ts';
import { formOf, submit, typed } from '../forms/forms.ts';
import { page } from '../rendering/pages.ts';
import { filledIn } from './lists.ts';

type Days = Omit<Period, 'timeZone'>;

interface Report<Filter, Subject> {
  template: string;
  filter: z.ZodType<Filter>;
  /** The days that the page opens on, where all time would be of little use. */
  opensOn?(request: FastifyRequest): Record<keyof Days, string>;
  /** What the page is about, such as an account. The template gets it even when the filter is refused. */
  subject(request: FastifyRequest): Subject | Promise<Subject>;
  rows(request: FastifyRequest, filter: Filter & Period, subject: Subject): Promise<object>;
  csv(request: FastifyRequest, filter: Filter & Period, subject: Subject): Readable | Promise<Readable>;
}

/** Serves a page that is filtered by days, and at `/csv` beneath it all its rows as a file named after its subject. */
export function serveReport<Filter extends Days, Subject extends { name: string }>(
  section: FastifyInstance,
  path: string,
  report: Report<Filter, Subject>,
): void {
  section.get(path || '/', async (request, reply) => {
    const subject = await report.subject(request);
    return submit(
      reply,
      async (values) => {
        const filter = parse(
          report.filter,
          Object.keys(values).length > 0 ? filledIn(values) : (report.opensOn?.(request) ?? {}),
        );
        const rows = await report.rows(request, { ...filter, timeZone: request.shop.timeZone }, subject);
        const form = formOf(filter);
        return page(reply, report.template, { subject, rows, form, csvQuery: new URLSearchParams(form.values) });
      },
      (form) => page(reply, report.template, { subject, form }),
    );
  });

  section.get(`${path}/csv`, async (request, reply) => {
    const subject = await report.subject(request);
    const filter = parse(report.filter, filledIn(typed(request)));
    const name = [subject.name, filter.from && `from ${filter.from}`, filter.to && `to ${filter.to}`].filter(Boolean);
    const csv = await report.csv(request, { ...filter, timeZone: request.shop.timeZone }, subject);
    return sendCsv(reply, name.join(' '), csv);
  });
}
