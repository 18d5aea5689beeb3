import type { FastifyInstance, FastifyReply } from 'fastify';
import {
  addAddress,
  addressesOf,
  changeAddress,
  makeDefaultAddress,
  readAddress,
  removeAddress,
} from '../../../shop/buying/customers/address-book.ts';
import { lockCustomer } from '../../../shop/buying/customers/customers.ts';
import { type Address, addressLines } from '../../../shop/foundation/addresses/address.ts';
import { countryOptions } from '../../../shop/foundation/addresses/countries.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { checkoutDetails } from '../../../shop/orders/orders/details.ts';
import { editing, requireUnchanged } from '../../forms/edits.ts';
import { type Form, formOf, group, idParam, submit } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { signedIn } from './session.ts';

const BOOK = '/account/addresses';
const entry = checkoutDetails.pick({ shippingAddress: true });

export function addressPages(area: FastifyInstance, { db }: Services): void {
  area.get('/addresses', async (request, reply) =>
    page(reply, 'storefront/account/addresses', { book: await addressesOf(db, signedIn(request)), addressLines }),
  );

  area.get('/addresses/new', (request, reply) =>
    show(reply, formOf({ shippingAddress: { name: signedIn(request).name, country: request.shop.country } })),
  );

  area.post('/addresses/new', (request, reply) =>
    submit(
      reply,
      async (values) => {
        await db.begin((tx) => addAddress(tx, signedIn(request), addressIn(values)));
        return redirect(reply, BOOK, 'The address is saved.');
      },
      (form) => show(reply, form),
    ),
  );

  area.get('/addresses/:id', async (request, reply) =>
    show(reply, editing(formOf({ shippingAddress: await readAddress(db, signedIn(request), idParam(request)) }))),
  );

  area.post('/addresses/:id', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const [customer, id] = [signedIn(request), idParam(request)];
        await db.begin(async (tx) => {
          await lockCustomer(tx, customer);
          requireUnchanged(values, formOf({ shippingAddress: await readAddress(tx, customer, id) }));
          await changeAddress(tx, customer, id, addressIn(values));
        });
        return redirect(reply, BOOK, 'The address is saved. Orders already placed go where they were sent.');
      },
      (form) => show(reply, form),
    ),
  );

  area.post('/addresses/:id/default', async (request, reply) => {
    await makeDefaultAddress(db, signedIn(request), idParam(request));
    return redirect(reply, BOOK, 'Checkout will start with this address.');
  });

  area.post('/addresses/:id/removal', async (request, reply) => {
    await removeAddress(db, signedIn(request), idParam(request));
    return redirect(reply, BOOK, 'The address is removed.');
  });
}

function show(reply: FastifyReply, form: Form): Promise<FastifyReply> {
  return page(reply, 'storefront/account/address', { form, countries: countryOptions(reply.request.shop.locale) });
}

function addressIn(values: Form['values']): Address {
  return parse(entry, { shippingAddress: group(values, 'shippingAddress') }).shippingAddress;
}
