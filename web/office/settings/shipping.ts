import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import {
  addShippingMethodOnce,
  allShippingMethods,
  band,
  changeShippingMethod,
  MAX_BANDS,
  type NewShippingMethod,
  newShippingMethod,
  productsWithoutWeight,
  readShippingMethod,
  type ShippingMethod,
  setShippingMethodArchived,
} from '../../../shop/catalog/pricing/shipping-methods.ts';
import { supplierChoices } from '../../../shop/catalog/suppliers/suppliers.ts';
import { countriesIn } from '../../../shop/foundation/addresses/country-list.ts';
import { splitPostcodePatterns } from '../../../shop/foundation/addresses/postcode-patterns.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, formOf, group, numberIn } from '../../forms/forms.ts';
import { parseWithLists } from '../../forms/list-fields.ts';
import { typedGrams } from '../../forms/typed-fields.ts';
import { filledIn } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';

export async function shipping(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) => {
    const [methods, unweighed] = await Promise.all([allShippingMethods(db), productsWithoutWeight(db)]);
    return page(reply, 'office/shipping-methods', { methods, unweighed });
  });

  serveRecords(section, db, {
    noun: 'shipping method',
    template: 'office/shipping-method',
    dataFor: async () => ({ suppliers: await supplierChoices(db), maxBands: MAX_BANDS }),
    read: readShippingMethod,
    formFor,
    change: (tx, id, values, shop) => changeShippingMethod(tx, id, methodIn(values, shop)),
    setArchived: setShippingMethodArchived,
    blank: ({ country }) => formOf({ countries: country }),
    create: (tx, values, shop) => addShippingMethodOnce(tx, methodIn(values, shop)),
  });
}

function formFor(method: ShippingMethod, shop: Shop): Form {
  const { decimal } = formatFor(shop);
  return formOf({
    name: method.name,
    perPart: decimal(method.perPart),
    perItem: decimal(method.perItem),
    freeFrom: method.freeFrom === null ? null : decimal(method.freeFrom),
    bands: method.bands.map(({ upTo, price }) => ({ upTo, price: decimal(price) })),
    supplierId: method.supplierId,
    countries: method.countries?.join(', '),
    regions: method.regions.join(', '),
    postcodes: method.postcodes.join(', '),
  });
}

function methodIn(values: Form['values'], shop: Shop): NewShippingMethod {
  const given = filledIn(values);
  const rows = Array.from({ length: MAX_BANDS }, (_, i) => [i, group(given, `bands.${i}`)] as const).filter(
    ([, row]) => Object.keys(row).length > 0,
  );
  const perPart = typedAmount('the price for each parcel', shop);
  const fields = z.object({
    name: newShippingMethod.shape.name,
    perPart: rows.length > 0 ? perPart.default(0) : perPart,
    perItem: typedAmount('the price for each item', shop).default(0),
    freeFrom: typedAmount('the value from which it is free', shop).optional(),
    bands: z.record(
      z.string(),
      z.object({ upTo: typedGrams(band.shape.upTo, shop), price: typedAmount("the band's price", shop) }),
    ),
  });
  const { bands, ...prices } = parse(fields, { ...given, bands: Object.fromEntries(rows) });
  const countries = countriesIn(given.countries ?? '', shop.locale, 'countries');
  return parseWithLists(newShippingMethod, {
    ...prices,
    bands: Object.values(bands),
    supplierId: given.supplierId && numberIn(given.supplierId),
    countries: countries.length > 0 ? countries : null,
    regions: given.regions?.split(/[,;\n]/).flatMap((region) => region.trim() || []),
    postcodes: splitPostcodePatterns(given.postcodes ?? ''),
  });
}
