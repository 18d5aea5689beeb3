import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import {
  addShippingMethodOnce,
  allShippingMethods,
  changeShippingMethod,
  newShippingMethod,
  readShippingMethod,
  setShippingMethodArchived,
} from '../../../shop/catalog/pricing/shipping-methods.ts';
import { countriesIn } from '../../../shop/foundation/addresses/country-list.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, formOf } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';

export async function shipping(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) =>
    page(reply, 'office/shipping-methods', { methods: await allShippingMethods(db) }),
  );

  serveRecords(section, db, {
    noun: 'shipping method',
    template: 'office/shipping-method',
    read: readShippingMethod,
    formFor({ name, perPart, perItem, countries }, shop) {
      const { decimal } = formatFor(shop);
      return formOf({ name, perPart: decimal(perPart), perItem: decimal(perItem), countries: countries?.join(', ') });
    },
    change: (tx, id, values, shop) => changeShippingMethod(tx, id, methodIn(values, shop)),
    setArchived: setShippingMethodArchived,
    blank: ({ country }) => formOf({ countries: country }),
    create: (tx, values, shop) => addShippingMethodOnce(tx, methodIn(values, shop)),
  });
}

function methodIn(values: Form['values'], shop: Shop): z.output<typeof newShippingMethod> {
  const fields = z.object({
    name: newShippingMethod.shape.name,
    perPart: typedAmount('the price for each parcel', shop),
    perItem: typedAmount('the price for each item', shop).default(0),
  });
  const method = parse(fields, filledIn(values));
  const countries = countriesIn(values.countries ?? '', shop.locale, 'countries');
  return { ...method, countries: countries.length > 0 ? countries : null };
}
