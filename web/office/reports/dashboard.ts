import type { FastifyInstance } from 'fastify';
import { readDashboard } from '../../../shop/operations/reports/dashboard.ts';
import { LONGEST_SPAN } from '../../../shop/operations/reports/figures.ts';
import { stageNamesFor } from '../../../shop/orders/parts/stages.ts';
import { numberIn, typed } from '../../forms/forms.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const SPANS = [7, 30, 90, LONGEST_SPAN];

export async function dashboard(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (request, reply) => {
    const span = SPANS.find((days) => days === numberIn(typed(request).days)) ?? 30;
    const figures = await readDashboard(db, request.shop.timeZone, span);
    return page(reply, 'office/dashboard', {
      ...figures,
      span,
      spans: SPANS,
      stageNames: stageNamesFor(request.shop.hasChannels),
    });
  });
}
