import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import {
  listTaxRates,
  newTaxRate,
  readTaxRate,
  STANDARD,
  saveTaxRate,
  setTaxRateArchived,
} from '../../../shop/catalog/pricing/tax-rates.ts';
import { countryOptions } from '../../../shop/foundation/addresses/countries.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { type Form, formOf } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';

export async function tax(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) =>
    page(reply, 'office/tax-rates', { rates: await listTaxRates(db, 'archived too') }),
  );

  serveRecords(section, db, {
    noun: 'tax rate',
    template: 'office/tax-rate',
    dataFor: async ({ locale }) => ({ countries: countryOptions(locale) }),
    read: readTaxRate,
    formFor: ({ id: _id, isArchived: _isArchived, ...rate }) => formOf(rate),
    change: (tx, id, values) => saveTaxRate(tx, rateIn(values), id),
    setArchived: setTaxRateArchived,
    blank: ({ country }) => formOf({ country, taxClass: STANDARD, onShipping: true }),
    create: (tx, values) => saveTaxRate(tx, rateIn(values)),
  });
}

function rateIn(values: Form['values']): z.output<typeof newTaxRate> {
  const { country, region, taxClass, rate = '', onShipping } = filledIn(values);
  // No percentage has thousands, so a comma can only be the decimal mark.
  const percent = rate.replace(',', '.').replace(/%\s*$/, '');
  return parse(newTaxRate, { country, region, taxClass, rate: percent, onShipping: onShipping === 'true' });
}
