import { z } from 'zod';
import { amendOffer, amendOffers, offerAmendment, offerBatch } from '../../../shop/catalog/offers/amendments.ts';
import {
  addOffer,
  type DescribedOffer,
  listOffers,
  newOffer,
  offerFilter,
  readOffer,
} from '../../../shop/catalog/offers/offers.ts';
import type { Actor } from '../../../shop/foundation/access/actor.ts';
import { id } from '../../../shop/foundation/fields.ts';
import type { Services } from '../../services.ts';
import { byId, inAddress, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const offer = z
  .object({
    id: z.int(),
    supplierId: z.int(),
    productId: z.int(),
    productName: z.string(),
    variantId: z.int(),
    variantName: z.string(),
    sku: z.string().nullable(),
    code: z.string().nullable().describe("The supplier's own code"),
    cost: z.int(),
    onHand: z.int().nullable().describe('What the supplier holds; null when it is not counted'),
    reserved: z.int().describe('For checkouts and parts that have not shipped'),
    stock: z.int().nullable().describe('What is left to sell'),
    leadDays: z.int(),
    preference: z.int().optional().describe('For the owner only'),
    isArchived: z.boolean(),
  })
  .meta({ id: 'Offer' });

const search = paging.extend({
  q: offerFilter.shape.q.describe("Words of the names, the SKU or the supplier's code"),
  only: offerFilter.shape.only,
  supplierId: inAddress(id).optional(),
  variantId: inAddress(id).optional(),
});

const SUPPLIERS_FIELDS =
  'A supplier may change `cost`, `onHand` and `leadDays`. Orders already placed keep their terms.';

export function newOffers(routes: Routes): void {
  routes.post(
    '/variants/:id/offers',
    {
      operationId: 'addOffer',
      summary: "Add a supplier's offer",
      params: byId,
      body: newOffer,
      status: 201,
      answer: offer,
    },
    async (tx, { caller, params, body }) => readOffer(tx, caller, await addOffer(tx, params.id, body)),
  );
}

export function offers(routes: Routes, { db }: Services): void {
  routes.get(
    '/offers',
    {
      operationId: 'listOffers',
      summary: 'List offers with their stock',
      description: 'A supplier gets its own that are in use. The owner gets all, archived ones too.',
      query: search,
      answer: pageOf(offer),
    },
    async ({ caller, query }) => {
      const { items, nextCursor } = await listOffers(db, caller, query, query);
      return { items: items.map((item) => viewOf(item, caller)), nextCursor };
    },
  );

  routes.get(
    '/offers/:id',
    { operationId: 'readOffer', summary: 'Read an offer', params: byId, answer: offer },
    async ({ caller, params }) => viewOf(await readOffer(db, caller, params.id), caller),
  );

  routes.patch(
    '/offers/:id',
    {
      operationId: 'changeOffer',
      summary: 'Change, archive or restore an offer',
      description: SUPPLIERS_FIELDS,
      params: byId,
      body: offerAmendment,
      answer: offer,
    },
    async (tx, { caller, params, body }) => viewOf(await amendOffer(tx, caller, params.id, body), caller),
  );

  routes.patch(
    '/offers',
    {
      operationId: 'changeOffers',
      summary: 'Change many offers, all or nothing',
      description: SUPPLIERS_FIELDS,
      body: offerBatch,
      answer: z.object({ offers: z.array(offer).describe('In the order given') }),
    },
    async (tx, { caller, body }) => ({
      offers: (await amendOffers(tx, caller, body.offers)).map((item) => viewOf(item, caller)),
    }),
  );
}

/** How the merchant ranks a supplier is not for the supplier to see. */
function viewOf(described: DescribedOffer, caller: Actor): z.infer<typeof offer> {
  return caller.role === 'staff' ? described : { ...described, preference: undefined };
}
