import type { FastifyInstance } from 'fastify';
import { calendarSpan, days, todayIn } from '../../../shop/foundation/time/period.ts';
import { readScorecard, scorecardCsv } from '../../../shop/operations/reports/scorecard.ts';
import { serveReport } from '../../lists/reports.ts';
import type { Services } from '../../services.ts';

export async function scorecard(section: FastifyInstance, { db }: Services): Promise<void> {
  serveReport(section, '', {
    template: 'office/scorecard',
    filter: days,
    opensOn: ({ shop }) => ({ from: calendarSpan(shop.timeZone, 1, 2).from, to: todayIn(shop.timeZone) }),
    subject: () => ({ name: 'Supplier scorecard' }),
    rows: (_request, period) => readScorecard(db, period),
    csv: (_request, period) => scorecardCsv(db, period),
  });
}
