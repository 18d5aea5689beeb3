import type { FastifyInstance } from 'fastify';
import { actorOf } from '../../shop/access/users.ts';
import { historyOf, ownAccount } from '../../shop/ledger/history.ts';
import { statementCsv } from '../../shop/ledger/spreadsheets.ts';
import { days } from '../../shop/period.ts';
import { userOf } from '../access/session.ts';
import { listOf } from '../pages/lists.ts';
import { serveReport } from '../pages/reports.ts';
import type { Services } from '../services.ts';

export async function statement(section: FastifyInstance, { db }: Services): Promise<void> {
  serveReport(section, '', {
    template: 'extranet/statement',
    filter: days,
    subject: async (request) => ({ ...(await ownAccount(db, actorOf(userOf(request)))), name: 'Statement' }),
    rows: (request, period, account) => listOf(request, (wanted) => historyOf(db, account, period, wanted)),
    csv: ({ shop }, period, account) => statementCsv(db, shop, account, period),
  });
}
