import type { FastifyInstance, FastifyRequest } from 'fastify';
import { parse } from '../../../shop/foundation/refusal.ts';
import { todayIn } from '../../../shop/foundation/time/period.ts';
import {
  daysOfMonth,
  monthFilter,
  SOURCES_SHOWN,
  sourcesAsCsv,
  sourcesOfMonth,
} from '../../../shop/marketing/visits/report.ts';
import { sendCsv } from '../../documents/downloads.ts';
import { formOf, submit, typed } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export async function visits(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', (request, reply) =>
    submit(
      reply,
      async () => {
        const month = monthIn(request);
        const [days, sources] = await Promise.all([
          daysOfMonth(db, request.shop, month),
          sourcesOfMonth(db, request.shop, month, SOURCES_SHOWN),
        ]);
        return page(reply, 'office/visits', { month, days, sources, most: SOURCES_SHOWN, form: formOf({ month }) });
      },
      (form) => page(reply, 'office/visits', { form }),
    ),
  );

  section.get('/csv', async (request, reply) => {
    const month = monthIn(request);
    return sendCsv(reply, `Visits ${month}`, await sourcesAsCsv(db, request.shop, month));
  });
}

function monthIn(request: FastifyRequest): string {
  return parse(monthFilter, filledIn(typed(request))).month ?? todayIn(request.shop.timeZone).slice(0, 7);
}
