import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { taxClasses } from '../../../shop/catalog/pricing/tax-classes.ts';
import { STANDARD } from '../../../shop/catalog/pricing/tax-rates.ts';
import { type TaxTrial, tryTax } from '../../../shop/catalog/pricing/tax-trial.ts';
import { country } from '../../../shop/foundation/addresses/address.ts';
import { countryOptions } from '../../../shop/foundation/addresses/countries.ts';
import { optionalText } from '../../../shop/foundation/fields.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { type Form, formOf, submit } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

export function taxTrialPage(section: FastifyInstance, { db }: Services): void {
  section.get('/trial', ({ shop }, reply) =>
    submit(
      reply,
      async (values) => {
        if (!values.country) return show(reply, formOf({ country: shop.country, price: 100 }));
        const fields = z.object({
          country,
          region: optionalText('the region', 100).optional(),
          postcode: optionalText('the postcode', 20).optional(),
          city: optionalText('the city', 100).optional(),
          taxClass: optionalText('the tax class', 50).toLowerCase().default(STANDARD),
          price: typedAmount('the price', shop),
          shipping: typedAmount('the shipping', shop).default(0),
        });
        const { taxClass, price, shipping, ...to } = parse(fields, filledIn(values));
        return show(reply, formOf(values), await tryTax(db, shop, to, { taxClass, price, shipping }));
      },
      (form) => show(reply, form),
    ),
  );

  async function show(reply: FastifyReply, form: Form, trial?: TaxTrial): Promise<FastifyReply> {
    const countries = countryOptions(reply.request.shop.locale);
    return page(reply, 'office/tax-trial', { form, trial, countries, classes: await taxClasses(db) });
  }
}
