import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { UNNAMED } from '../../../shop/catalog/pricing/amounts.ts';
import { exemptClass, unratedClasses } from '../../../shop/catalog/pricing/tax-classes.ts';
import {
  findTaxRates,
  hasTaxRates,
  listWideTaxRates,
  taxRateFilter,
} from '../../../shop/catalog/pricing/tax-rate-list.ts';
import {
  type NewTaxRate,
  newTaxRate,
  readTaxRate,
  STANDARD,
  saveTaxRate,
  setTaxRateArchived,
  type TaxRate,
} from '../../../shop/catalog/pricing/tax-rates.ts';
import { suggestTaxRate } from '../../../shop/catalog/pricing/tax-suggestion.ts';
import { countryOptions } from '../../../shop/foundation/addresses/countries.ts';
import { splitPostcodePatterns } from '../../../shop/foundation/addresses/postcode-patterns.ts';
import { regionCodeOf } from '../../../shop/foundation/addresses/regions.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { invalid, parse } from '../../../shop/foundation/refusal.ts';
import { changeSettings, readShop, type Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, formOf, numberIn, typed } from '../../forms/forms.ts';
import { parseWithLists } from '../../forms/list-fields.ts';
import { filledIn, filteredList } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';
import { taxImportPages } from './tax-import.ts';
import { taxTrialPage } from './tax-trial.ts';

export async function tax(section: FastifyInstance, services: Services): Promise<void> {
  const { db } = services;

  section.get(
    '/',
    filteredList({
      template: 'office/tax-rates',
      filter: taxRateFilter,
      read: (_request, filter, wanted) => findTaxRates(db, filter, wanted),
      async besides() {
        const { country, address, locale } = await readShop(db);
        const advice = (await hasTaxRates(db))
          ? { suggestion: undefined, unrated: await unratedClasses(db) }
          : { suggestion: await suggestTaxRate(country, address) };
        // A theme's copy of the first release's page reads `rates`. It has no paging, and cannot show postcodes or cities.
        return { ...advice, countries: countryOptions(locale), rates: await listWideTaxRates(db) };
      },
    }),
  );

  section.post('/abroad', async (request, reply) => {
    await db.begin((tx) => changeSettings(tx, { removeHomeTaxAbroad: typed(request).removeHomeTaxAbroad === 'true' }));
    return redirect(reply, section.prefix, 'Your choice for prices abroad is saved.');
  });

  section.post('/exemption', async (request, reply) => {
    const { taxClass } = parse(z.object({ taxClass: newTaxRate.shape.taxClass }), typed(request));
    await db.begin((tx) => exemptClass(tx, taxClass));
    return redirect(reply, section.prefix, `The class “${taxClass}” is rated 0 in every country where you have rates.`);
  });

  taxTrialPage(section, services);
  section.register(async (uploads) => taxImportPages(uploads, services));

  serveRecords(section, db, {
    noun: 'tax rate',
    template: 'office/tax-rate',
    dataFor: async ({ locale }) => ({ countries: countryOptions(locale) }),
    read: readTaxRate,
    formFor,
    change: async (tx, id, values, shop) => saveTaxRate(tx, rateIn(values, shop, await readTaxRate(tx, id)), id),
    setArchived: setTaxRateArchived,
    blank: ({ country }, { taxClass = STANDARD }) => formOf({ country, taxClass, priority: 1, onShipping: true }),
    create: (tx, values, shop) => saveTaxRate(tx, rateIn(values, shop)),
  });
}

function formFor(stored: TaxRate, shop: Shop): Form {
  const { country, region, postcodes, cities, taxClass, name, rate, priority, fromUnitPrice, onShipping } = stored;
  return formOf({
    ...{ country, region, taxClass, rate, priority, onShipping },
    yieldsToLocal: stored.yieldsToLocal,
    name: name === UNNAMED ? '' : name,
    postcodes: postcodes.join(', '),
    cities: cities.join('; '),
    fromUnitPrice: fromUnitPrice > 0 ? formatFor(shop).decimal(fromUnitPrice) : '',
  });
}

function rateIn(values: Form['values'], shop: Shop, stored?: TaxRate): NewTaxRate {
  const given = filledIn(values);
  const { country, region, postcodes = '', cities = '', taxClass, name, rate = '', priority, onShipping } = given;
  const parsed = parseWithLists(newTaxRate, {
    ...{ country, region, taxClass, name },
    ...parse(z.object({ fromUnitPrice: typedAmount('the price at which it begins', shop).optional() }), given),
    postcodes: splitPostcodePatterns(postcodes),
    cities: cities.split(';').flatMap((city) => city.trim() || []),
    // No percentage has thousands, so a comma can only be the decimal mark.
    rate: rate.replace(',', '.').replace(/%\s*$/, ''),
    priority: priority && numberIn(priority),
    onShipping: onShipping === 'true',
    yieldsToLocal: given.yieldsToLocal === 'true',
  });
  const isAsStored = stored?.country === parsed.country && stored.region === parsed.region;
  if (parsed.region && !isAsStored && !regionCodeOf(parsed.country, parsed.region)) {
    const where = formatFor(shop).country(parsed.country);
    throw invalid('region', `“${parsed.region}” is not a known region of ${where}. Give its code, or use postcodes`);
  }
  return parsed;
}
