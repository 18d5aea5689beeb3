import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { addOffer, readOffer, USUAL_LEAD_DAYS } from '../../../shop/catalog/offers/offers.ts';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import { readVariant } from '../../../shop/catalog/products/variant-changes.ts';
import { setArchived } from '../../../shop/catalog/rows.ts';
import { supplierChoices } from '../../../shop/catalog/suppliers/suppliers.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import type { Database, Transaction } from '../../../shop/foundation/database/connection.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { userOf } from '../../access/session.ts';
import { handleButton } from '../../forms/editors.ts';
import { type Form, formOf, idParam, submit } from '../../forms/forms.ts';
import { typedNumber } from '../../forms/typed-fields.ts';
import { serveOfferEditor, typedOffer } from '../../office-and-extranet/offer-editor.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import { productPath } from './paths.ts';

type TypedOffer = z.output<ReturnType<typeof typedOffer>> & { supplierId: number };

export function offerPages(section: FastifyInstance, db: Database): void {
  async function showAddition(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const variant = await readVariant(db, idParam(reply.request), reply.request.shop.timeZone);
    const [product, suppliers] = await Promise.all([readProduct(db, variant.productId), supplierChoices(db)]);
    return page(reply, 'office/catalog/new-offer', { product, variant, suppliers, form });
  }

  section.get('/variants/:id/offers', (_request, reply) => showAddition(reply, formOf({ leadDays: USUAL_LEAD_DAYS })));

  section.post('/variants/:id/offers', async (request, reply) => {
    const variant = await readVariant(db, idParam(request), request.shop.timeZone);
    return submit(
      reply,
      async (values) => {
        await db.begin((tx) => addTypedOffer(tx, variant.id, parse(suppliersOffer(request.shop), values)));
        return redirect(reply, productPath(variant.productId), 'The offer is added.');
      },
      (form) => showAddition(reply, form),
    );
  });

  serveOfferEditor(section, db, '/offers/:id', {
    template: 'office/catalog/offer',
    next: (offer) => productPath(offer.productId),
  });

  for (const [action, archived] of [
    ['archiving', true],
    ['restoration', false],
  ] as const) {
    section.post(`/offers/:id/${action}`, async (request, reply) => {
      const { id, productId } = await readOffer(db, actorOf(userOf(request)), idParam(request));
      const notice = archived ? 'The offer is archived. Orders already placed go ahead.' : 'The offer is restored.';
      return handleButton(reply, productPath(productId), () => setArchived(db, 'offers', id, archived), notice);
    });
  }
}

/** The offer on a form that adds a product or a variant. There is none if its supplier, cost and stock are all empty. */
export function optionalOffer(shop: Shop, values: Form['values']): z.ZodType<{ offer?: TypedOffer }> {
  const isGiven = [values.supplierId, values.cost, values.onHand].some((text) => text?.trim());
  return isGiven ? suppliersOffer(shop).transform((offer) => ({ offer })) : z.object({});
}

function suppliersOffer(shop: Shop): z.ZodType<TypedOffer> {
  return z.object({ supplierId: typedNumber(z.int('Choose a supplier')) }).and(typedOffer(shop));
}

export function addTypedOffer(tx: Transaction, variantId: number, { onHand, ...terms }: TypedOffer): Promise<number> {
  return addOffer(tx, variantId, { ...terms, stock: onHand });
}
