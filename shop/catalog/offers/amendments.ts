/** Changes to offers that come from another system, one at a time or as a batch. */
import { z } from 'zod';
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { id } from '../../foundation/fields.ts';
import { type FieldProblem, Refusal } from '../../foundation/refusal.ts';
import { setArchived } from '../rows.ts';
import { changeOffer, type DescribedOffer, offerChange, ownOfferChange, readOffer } from './offers.ts';

/** Checkouts wait for the offers that a batch has locked, so it is kept short. */
const MAX_BATCH = 250;

export const offerAmendment = offerChange.extend({
  isArchived: z.boolean('Give true or false').optional().describe('True archives it, and false restores it'),
});

export const offerBatch = z.strictObject({
  offers: z
    .array(offerAmendment.extend({ id }), 'Give a list of offers')
    .min(1, 'Give at least one offer')
    .max(MAX_BATCH, `Give at most ${MAX_BATCH} offers`),
});

/** Refuses the whole batch with the problems of every entry. Answers in the order given. */
export async function amendOffers(
  tx: Transaction,
  actor: Actor,
  batch: z.infer<typeof offerBatch>['offers'],
): Promise<DescribedOffer[]> {
  const amended = new Map<number, DescribedOffer>();
  const problems: FieldProblem[][] = batch.map(() => []);
  // By id, which is the order that checkout locks offers in.
  for (const [i, { id, ...amendment }] of [...batch.entries()].sort(([, a], [, b]) => a.id - b.id)) {
    try {
      if (amended.has(id)) throw new Refusal('invalid', `Offer ${id} is given twice`);
      amended.set(id, await amendOffer(tx, actor, id, amendment));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const own = error.problems.length > 0 ? error.problems : [{ field: 'id', message: error.message }];
      problems[i] = own.map(({ field, message }) => ({ field: `offers.${i}.${field}`, message }));
    }
  }
  refuseAny(problems.flat());
  return batch.flatMap(({ id }) => amended.get(id) ?? []);
}

export async function amendOffer(
  tx: Transaction,
  actor: Actor,
  offerId: number,
  amendment: z.infer<typeof offerAmendment>,
): Promise<DescribedOffer> {
  if (actor.role === 'supplier') {
    const others = Object.keys(amendment).filter((field) => !(field in ownOfferChange.shape));
    refuseAny(others.map((field) => ({ field, message: 'Only the shop can change this' })));
  }
  const { isArchived, ...change } = amendment;
  await changeOffer(tx, actor, offerId, change);
  if (isArchived !== undefined) await setArchived(tx, 'offers', offerId, isArchived);
  return readOffer(tx, actor, offerId);
}

function refuseAny(problems: FieldProblem[]): void {
  if (problems.length === 0) return;
  throw new Refusal('invalid', problems.map(({ field, message }) => `${field}: ${message}`).join('; '), problems);
}
