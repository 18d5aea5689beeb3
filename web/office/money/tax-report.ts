import type { FastifyInstance } from 'fastify';
import { regionName } from '../../../shop/foundation/addresses/regions.ts';
import { calendarSpan, days } from '../../../shop/foundation/time/period.ts';
import { readTaxReport, taxCsv } from '../../../shop/operations/reports/tax.ts';
import { serveReport } from '../../lists/reports.ts';
import type { Services } from '../../services.ts';

const SPANS = [
  ['This month', 1, 0],
  ['Last month', 1, 1],
  ['This quarter', 3, 0],
  ['Last quarter', 3, 1],
  ['This year', 12, 0],
  ['Last year', 12, 1],
] as const;

export async function taxReport(section: FastifyInstance, { db }: Services): Promise<void> {
  serveReport(section, '', {
    template: 'ledger/tax',
    filter: days,
    opensOn: ({ shop }) => calendarSpan(shop.timeZone, 1, 0),
    subject: ({ shop }) => ({
      name: 'Tax',
      spans: SPANS.map(([label, months, back]) => ({ label, ...calendarSpan(shop.timeZone, months, back) })),
    }),
    rows: async (_request, period) => ({ ...(await readTaxReport(db, period)), regionName }),
    csv: ({ shop }, period) => taxCsv(db, shop, period),
  });
}
