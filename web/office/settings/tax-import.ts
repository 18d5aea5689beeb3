import type { FastifyInstance } from 'fastify';
import { importTaxRates } from '../../../shop/exchange/tax-file/import.ts';
import { MAX_ERRORS, readTaxFile } from '../../../shop/exchange/tax-file/read.ts';
import { formOf, submit } from '../../forms/forms.ts';
import { acceptUploads, uploaded } from '../../forms/uploads.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const TEMPLATE = 'office/tax-import';
const MAX_MEGABYTES = 20;

/** The answer to a post is a report, too long for a notice. Sending the file again changes nothing more. */
export function taxImportPages(section: FastifyInstance, { db }: Services): void {
  acceptUploads(section, { megabytes: MAX_MEGABYTES });
  const limits = { megabytes: MAX_MEGABYTES, maxErrors: MAX_ERRORS };

  section.get('/import', (_request, reply) => page(reply, TEMPLATE, { ...limits, form: formOf() }));

  section.post('/import', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const { rates, warnings, errors } = await readTaxFile(uploaded(request, 'file').path);
        const shown = { ...limits, form: formOf(values) };
        if (errors.length > 0) return page(reply.code(422), TEMPLATE, { ...shown, errors });
        const options = { archiveOthers: values.archiveOthers === 'true', dryRun: values.dryRun === 'true' };
        const result = await db.begin((tx) => importTaxRates(tx, rates, options));
        const report = { ...result, ...options, warnings: [...result.warnings, ...warnings] };
        return page(reply, TEMPLATE, { ...shown, report });
      },
      (form) => page(reply, TEMPLATE, { ...limits, form }),
    ),
  );
}
