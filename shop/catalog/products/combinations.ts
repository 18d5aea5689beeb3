/** Giving a product a variant for every combination of its options. */
import type { Transaction } from '../../foundation/database/connection.ts';
import type { CombinationPlan } from './combination-plan.ts';
import { nameFrom, type OptionValue, optionsUsedBy, type ProductOption } from './options.ts';
import type { Variant } from './variants.ts';

/** The caller has held the product's lock since it read the variants that the plan was made from. */
export async function makeCombinations(tx: Transaction, productId: number, plan: CombinationPlan): Promise<void> {
  await tx`update variants set archived_at = now() where id = any(${plan.archived.map(({ id }) => id)}::bigint[])`;
  const kept = plan.kept.map(({ variant, ...combination }) => ({ id: variant.id, ...combination }));
  await tx`
    update variants v set name = kept.name, options = kept.options, position = kept.position, archived_at = null
    from jsonb_to_recordset(${JSON.stringify(kept)}::text::jsonb)
      as kept (id bigint, name text, options jsonb, position integer)
    where v.id = kept.id`;
  // Nobody has counted a new variant's stock, so it starts with none.
  await tx`
    with wanted as (
      select * from jsonb_to_recordset(${JSON.stringify(plan.added)}::text::jsonb)
        as added (name text, options jsonb, position integer, "modelId" bigint, "pictureId" bigint)
    ), made as (
      insert into variants (product_id, name, options, position, picture_id,
        price, promo_price, promo_from, promo_until, weight)
      select ${productId}, w.name, w.options, w.position, w."pictureId",
        m.price, m.promo_price, m.promo_from, m.promo_until, m.weight
      from wanted w join variants m on m.id = w."modelId" order by w.position returning id, position)
    insert into offers (variant_id, supplier_id, cost, on_hand, lead_days, preference)
    select made.id, o.supplier_id, o.cost, case when o.on_hand is not null then 0 end, o.lead_days, o.preference
    from made join wanted using (position) join live_offers o on o.variant_id = wanted."modelId" order by made.id, o.id`;
}

/** What a plan does to the variants that are on sale, in sentences, for the merchant to agree to. */
export function consequencesOf({ kept, archived }: CombinationPlan): string[] {
  const renamed = kept.filter(({ variant, name }) => variant.name && variant.name !== name && !variant.isArchived);
  return [
    ...archived.map(
      (variant) => `${variant.name || nameFrom(variant.options) || 'A variant with no name'} is archived.`,
    ),
    ...renamed.map(({ variant, name }) => `${variant.name} becomes ${name}.`),
  ];
}

/** The options in use. Variants that have only names such as "M / Red" suggest values, for options yet to be named. */
export function startingOptions(variants: readonly Pick<Variant, 'name' | 'options'>[]): ProductOption[] {
  const used = optionsUsedBy(variants);
  if (used.length > 0) return used;
  const pieces = variants.map(({ name }) => name.split(' / ').filter(Boolean));
  const areAlike = pieces.every(({ length }) => length === pieces[0]?.length);
  const guessed = variants.map(({ name }, v) => ({
    options: ((areAlike && pieces[v]) || [name]).map((value, i): OptionValue => [String(i), value]),
  }));
  return optionsUsedBy(guessed).map(({ values }) => ({ name: '', values }));
}
