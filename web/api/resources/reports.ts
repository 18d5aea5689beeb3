import { z } from 'zod';
import { parse } from '../../../shop/foundation/refusal.ts';
import { readShop } from '../../../shop/foundation/settings/settings.ts';
import { days } from '../../../shop/foundation/time/period.ts';
import { readScorecard } from '../../../shop/operations/reports/scorecard.ts';
import { readTaxReport } from '../../../shop/operations/reports/tax.ts';
import type { Services } from '../../services.ts';
import { pageFrom, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const taxRow = z
  .object({
    country: z.string(),
    region: z.string().describe("A region's code, or empty for a whole country's rate"),
    name: z.string(),
    rate: z.string().describe('A percentage, such as "17.5"'),
    taxable: z.int().describe('Without tax. Goods that bear two rates count under both'),
    tax: z.int(),
  })
  .meta({ id: 'TaxByRate' });

const taxReport = z.object({
  items: z.array(taxRow),
  nextCursor: z.string().nullable().describe('Null on the last page'),
  totals: z.object({
    tax: z.int().describe('Of all the pages'),
    writtenOff: z.int().describe('The tax on sales that were written off whole, and so have no invoice'),
    channels: z.int().optional().describe('Any tax on orders that were paid elsewhere, which have no invoice here'),
    ledger: z.int().describe("What orders added to the ledger's tax account: the others together"),
  }),
});

const supplierScore = z
  .object({
    supplierId: z.int(),
    name: z.string(),
    asked: z.int().describe('Each part once, though it may be confirmed and then refused'),
    confirmed: z.int(),
    refused: z.int(),
    unanswered: z.int().describe('Parts that were withdrawn at the deadline'),
    shipped: z.int(),
    returns: z.int().describe('Returns that were asked for'),
    replacements: z.int(),
    secondsToAnswer: z.int().nullable().describe('The mean, from being asked until confirming or refusing'),
    secondsToShip: z.int().nullable().describe('The mean, from being cleared until shipping'),
  })
  .meta({ id: 'SupplierScore' });

export function reports(routes: Routes, { db }: Services): void {
  routes.get(
    '/reports/suppliers',
    {
      operationId: 'readScorecard',
      summary: "Give each supplier's time to answer, time to ship, refusals and returns",
      query: paging.extend(days.shape),
      answer: pageOf(supplierScore),
    },
    async ({ query }) => {
      const rows = await readScorecard(db, { ...parse(days, query), timeZone: (await readShop(db)).timeZone });
      return pageFrom(
        rows.map((row) => ({ ...row, id: row.supplierId })),
        query,
      );
    },
  );

  routes.get(
    '/reports/tax',
    {
      operationId: 'readTaxReport',
      summary: 'Add up the tax on invoices, less credit notes, by place and rate',
      query: paging.extend(days.shape),
      answer: taxReport,
    },
    async ({ query }) => {
      const { rows, totals } = await readTaxReport(db, {
        ...parse(days, query),
        timeZone: (await readShop(db)).timeZone,
      });
      const numbered = rows.map((row, i) => ({ ...row, id: i + 1 }));
      return { ...pageFrom(numbered, query), totals: { ...totals, channels: totals.channels || undefined } };
    },
  );
}
