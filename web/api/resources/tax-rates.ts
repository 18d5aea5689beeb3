import { z } from 'zod';
import { listTaxRates } from '../../../shop/catalog/pricing/tax-rate-list.ts';
import {
  newTaxRate,
  readTaxRate,
  saveTaxRate,
  setTaxRate,
  setTaxRateArchived,
} from '../../../shop/catalog/pricing/tax-rates.ts';
import type { Services } from '../../services.ts';
import { pageOf } from '../addressing.ts';
import { amended, archivedOrNot, patchSchemaOf, serveRecord } from '../records.ts';
import type { Routes } from '../routes.ts';

const taxRate = z
  .object({
    id: z.int(),
    country: z.string(),
    region: z.string().describe('As it was given. Empty for the whole country'),
    regionCode: z.string().nullable().describe('Null for the whole country, and for a region that is not recognised'),
    postcodes: z.array(z.string()),
    cities: z.array(z.string()),
    taxClass: z.string(),
    name: z.string(),
    priority: z.int(),
    fromUnitPrice: z.int(),
    yieldsToLocal: z.boolean(),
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
      summary: 'Set the tax rate for a place, class, priority and starting price, replacing any that it had',
      body: newTaxRate,
      status: 201,
      answer: taxRate,
    },
    (tx, { body }) => setTaxRate(tx, body),
  );

  routes.get(
    '/tax-rates',
    { operationId: 'listTaxRates', summary: 'List tax rates', query: archivedOrNot, answer: pageOf(taxRate) },
    ({ query }) => listTaxRates(db, query, query.status === 'archived'),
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
