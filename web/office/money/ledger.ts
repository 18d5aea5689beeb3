import type { FastifyInstance } from 'fastify';
import { allAccounts, readAccount } from '../../../shop/books/accounts.ts';
import { historyOf } from '../../../shop/books/history.ts';
import { entryFilter, listEntries } from '../../../shop/books/journal.ts';
import { balancesCsv, entriesCsv, historyCsv } from '../../../shop/books/spreadsheets.ts';
import { days } from '../../../shop/foundation/time/period.ts';
import { listMargins, marginsCsv } from '../../../shop/operations/reports/margins.ts';
import { param } from '../../forms/forms.ts';
import { listOf } from '../../lists/lists.ts';
import { serveReport } from '../../lists/reports.ts';
import type { Services } from '../../services.ts';

export async function balances(section: FastifyInstance, { db }: Services): Promise<void> {
  serveReport(section, '', {
    template: 'ledger/balances',
    filter: days,
    subject: () => ({ name: 'Balances' }),
    rows: (_request, period) => allAccounts(db, period),
    csv: ({ shop }, period) => balancesCsv(db, shop, period),
  });

  serveReport(section, '/accounts/:code', {
    template: 'ledger/account',
    filter: days,
    subject: (request) => readAccount(db, { code: param(request, 'code') }),
    rows: (request, period, account) => listOf(request, (wanted) => historyOf(db, account, period, wanted)),
    csv: ({ shop }, period, account) => historyCsv(db, shop, account, period),
  });
}

export async function entries(section: FastifyInstance, { db }: Services): Promise<void> {
  serveReport(section, '', {
    template: 'ledger/entries',
    filter: entryFilter,
    subject: () => ({ name: 'Entries' }),
    rows: (request, filter) => listOf(request, (wanted) => listEntries(db, filter, wanted)),
    csv: ({ shop }, filter) => entriesCsv(db, shop, filter),
  });
}

export async function margins(section: FastifyInstance, { db }: Services): Promise<void> {
  serveReport(section, '', {
    template: 'ledger/margins',
    filter: days,
    subject: () => ({ name: 'Margins' }),
    rows: (request, period) => listOf(request, (wanted) => listMargins(db, period, wanted)),
    csv: ({ shop }, period) => marginsCsv(db, shop, period),
  });
}
