/** One page on which a person plays a stand-in's customers and its merchant. */
import { fileURLToPath } from 'node:url';
import formbody from '@fastify/formbody';
import { Eta } from 'eta';
import fastify from 'fastify';
import { z } from 'zod';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { parseAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { ADDRESS } from '../../support/fixtures.ts';

const SAMPLES = [
  { title: 'Enamel mug', variants: [{ sku: 'SAMPLE-MUG', price: 1200, stock: 40 }] },
  { title: 'Linen tea towel', variants: [{ sku: 'SAMPLE-TOWEL', price: 900, stock: 25 }] },
];
const SHIPPING = 395;

export async function startAdminPage(store, currency: string) {
  const locale = { locale: 'en-GB', currency, timeZone: 'UTC' };
  const { money } = formatFor(locale);
  const eta = new Eta({ views: fileURLToPath(new URL('.', import.meta.url)) });
  const show = (problem?: string) =>
    eta.render('admin-page', { store, money, problem, samples: SAMPLES.map(({ variants }) => variants[0]) });
  const line = z.object({
    sku: z.string().trim(),
    quantity: z.coerce.number().int().min(1).max(1000),
    price: z
      .string()
      .transform((typed) => parseAmount(typed, locale))
      .pipe(z.number().min(0)),
  });
  for (const product of SAMPLES) store.addProduct(product);

  const actions = {
    order(form) {
      const given = [0, 1, 2].map((i) => ({
        sku: form[`sku${i}`],
        quantity: form[`quantity${i}`],
        price: form[`price${i}`],
      }));
      const { data: lines } = z
        .array(line)
        .min(1)
        .safeParse(given.filter(({ sku }) => sku));
      if (!lines) throw new Error('Give at least one SKU, and a quantity and a price for each.');
      store.placeOrder({ lines, shipping: SHIPPING, address: ADDRESS });
    },
    cancel: ({ id }) => store.cancel(id),
    refund: ({ id, sku }) => store.refund(id, [{ sku, quantity: 1 }]),
  };

  const app = fastify().register(formbody);
  app.get('/', (_request, reply) => reply.type('text/html; charset=utf-8').send(show()));
  for (const [name, act] of Object.entries(actions)) {
    app.post(`/${name}`, (request, reply) => {
      try {
        act(request.body);
        return reply.redirect('/', 303);
      } catch (error) {
        return reply.code(422).type('text/html; charset=utf-8').send(show(error.message));
      }
    });
  }
  return { url: await app.listen({ host: '127.0.0.1', port: 0 }), close: () => app.close() };
}
