import { z } from 'zod';
import {
  listTaxRates,
  newTaxRate,
  readTaxRate,
  saveTaxRate,
  setTaxRate,
  setTaxRateArchived,
} from '../../../shop/catalog/pricing/tax-rates.ts';
import type { Services } from '../../services.ts';
import { pageFrom, pageOf } from '../addressing.ts';
import { amended, archivedOrNot, patchSchemaOf, serveRecord, withStatus } from '../records.ts';
import type { Routes } from '../routes.ts';

const taxRate = z
  .object({
    id: z.int(),
    country: z.string(),
    region: z.string().describe('Empty for the whole country'),
    taxClass: z.string(),
    rate: z.string().describe('A percentage, such as "17.5"'),
    onShipping: z.boolean(),
    isArchived: z.boolean(),
  })
  .meta({ id: 'TaxRate' });

export function taxRates(routes: Routes, { db }: Services): void {
  routes.post(
    '/tax-rates',
    {
      operationId: 'setTaxRate',
      summary: 'Set the tax rate for a place and class, replacing any that it had',
      body: newTaxRate,
      status: 201,
      answer: taxRate,
    },
    (tx, { body }) => setTaxRate(tx, body),
  );

  routes.get(
    '/tax-rates',
    { operationId: 'listTaxRates', summary: 'List tax rates', query: archivedOrNot, answer: pageOf(taxRate) },
    async ({ query }) => pageFrom(withStatus(await listTaxRates(db, 'archived too'), query), query),
  );

  serveRecord(routes, db, '/tax-rates', {
    name: 'TaxRate',
    answer: taxRate,
    body: patchSchemaOf(newTaxRate),
    read: readTaxRate,
    change: (tx, stored, change) => saveTaxRate(tx, amended(newTaxRate, stored, change), stored.id),
    setArchived: setTaxRateArchived,
  });
}
