/**
 * What it takes to give a product a variant for every combination of some options.
 * 1. Each variant claims the combination that its options, or failing those its name, describe. For an option that is
 *    new to it, it takes the first value.
 * 2. A variant that describes none, or whose combination is taken, is archived.
 * 3. A combination that was archived stays so, unless one of its values is being brought back.
 * 4. Every other combination is a new variant, modelled on the variant that is most like it.
 */
import { invalid } from '../../foundation/refusal.ts';
import {
  combinationKey,
  MAX_VARIANT_NAME,
  nameFrom,
  type OptionValue,
  optionsUsedBy,
  type ProductOption,
  picturedOption,
  valueIn,
} from './options.ts';
import type { EditableVariant } from './variant-changes.ts';
import { MAX_VARIANTS } from './variants.ts';

type StoredVariant = Pick<EditableVariant, 'id' | 'name' | 'options' | 'pictureId' | 'isArchived'>;

export interface WantedOption extends ProductOption {
  /** What the variants call it now, if it is being renamed. */
  formerName?: string | undefined;
}

interface Combination {
  name: string;
  options: OptionValue[];
  position: number;
}

export interface CombinationPlan {
  kept: (Combination & { variant: StoredVariant })[];
  added: (Combination & { modelId: number; pictureId: number | null })[];
  archived: StoredVariant[];
}

export function planCombinations(variants: readonly StoredVariant[], wanted: readonly WantedOption[]): CombinationPlan {
  const live = variants.filter(({ isArchived }) => !isArchived);
  if (wanted.length === 0) {
    const kept = live.map((variant, position) => ({ variant, name: variant.name, options: [], position }));
    return { kept, added: [], archived: [] };
  }
  const combinations = combinationsOf(wanted);
  const claims = claimsOf(variants, wanted);
  const inUse = new Set(optionsUsedBy(live).flatMap(({ values }) => values.map((value) => value.toLowerCase())));
  const isBroughtBack = ({ options }: StoredVariant): boolean =>
    options.some(([, value]) => !inUse.has(value.toLowerCase()));

  const kept = combinations.flatMap((combination) => {
    const variant = claims.get(combinationKey(combination.options));
    if (!variant || (variant.isArchived && !isBroughtBack(variant))) return [];
    const isSame = nameFrom(variant.options) === combination.name;
    return { ...combination, name: isSame ? variant.name : combination.name, variant };
  });
  const pictured = picturedOption(kept, ({ variant }) => variant.pictureId);
  const added = combinations
    .filter(({ options }) => !claims.has(combinationKey(options)))
    .map((combination) => ({
      ...combination,
      modelId: (mostLike(combination, kept)?.variant ?? live[0])?.id ?? 0,
      pictureId: pictured?.pictures.get(valueIn(combination, pictured.name)) ?? null,
    }));
  if (kept.length + added.length === 0) throw invalid('', 'Every one of these combinations is archived. Restore one');
  const keptIds = new Set(kept.map(({ variant }) => variant.id));
  return { kept, added, archived: live.filter(({ id }) => !keptIds.has(id)) };
}

function combinationsOf(wanted: readonly WantedOption[]): Combination[] {
  const count = wanted.reduce((product, { values }) => product * values.length, 1);
  if (count > MAX_VARIANTS)
    throw invalid('', `These options make ${count} combinations, and a product has at most ${MAX_VARIANTS} variants`);
  const all = wanted.reduce<OptionValue[][]>(
    (starts, { name, values }) =>
      starts.flatMap((start) => values.map((value): OptionValue[] => [...start, [name, value]])),
    [[]],
  );
  if (all.some((options) => nameFrom(options).length > MAX_VARIANT_NAME))
    throw invalid('', `Shorten the values: those of one variant have at most ${MAX_VARIANT_NAME} characters together`);
  return all.map((options, position) => ({ name: nameFrom(options), options, position }));
}

/** By combination. Variants on sale claim first, then those that were archived. */
function claimsOf(variants: readonly StoredVariant[], wanted: readonly WantedOption[]): Map<string, StoredVariant> {
  const claims = new Map<string, StoredVariant>();
  const known = wanted.map(({ values }) => new Set(values.map((value) => value.toLowerCase())));
  for (const variant of variants.toSorted((a, b) => Number(a.isArchived) - Number(b.isArchived))) {
    if (variant.isArchived && variant.options.length === 0) continue;
    const own =
      variant.options.length > 0
        ? wanted.map(({ name, formerName }) => valueIn(variant, name) ?? valueIn(variant, formerName ?? name))
        : valuesInName(variant.name, known);
    if (!own || own.some((value, i) => value !== undefined && !known[i]?.has(value.toLowerCase()))) continue;
    const key = combinationKey(wanted.map(({ name, values }, i) => [name, own[i] ?? values[0] ?? '']));
    if (!claims.has(key)) claims.set(key, variant);
  }
  return claims;
}

/** For each option, the piece of a name such as "M / Red" that is one of its values. Every piece must be one. */
function valuesInName(name: string, known: Set<string>[]): (string | undefined)[] | undefined {
  for (const pieces of [[name], name.split(' / '), name.split(/[/,]/)]) {
    const left = pieces.map((piece) => piece.trim().toLowerCase()).filter(Boolean);
    const values = known.map((own) => {
      const i = left.findIndex((piece) => own.has(piece));
      return i < 0 ? undefined : left.splice(i, 1)[0];
    });
    if (left.length === 0) return values;
  }
  return undefined;
}

function mostLike<Other extends Combination>({ options }: Combination, others: readonly Other[]): Other | undefined {
  let [best, most] = [others[0], 0];
  for (const other of others) {
    const shared = options.filter(([, value], i) => other.options[i]?.[1] === value).length;
    if (shared > most) [best, most] = [other, shared];
  }
  return best;
}
