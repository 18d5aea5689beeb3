/** Forms that choose a quantity of each line, in fields named `line.<id>`. */
import type { Units } from '../../shop/after-sales/units.ts';
import { type Form, group, numberIn } from './forms.ts';

/** An empty field, like 0, leaves its line out. */
export function unitsIn(values: Form['values']): Units[] {
  return Object.entries(group(values, 'line'))
    .filter(([, typed]) => typed.trim() !== '' && numberIn(typed) !== 0)
    .map(([id, typed]) => ({ id: numberIn(id), quantity: numberIn(typed) }));
}

/** Validation errors name a line by its index (`lines.0`). This moves each to that line's field (`line.<id>`). */
export function byLine({ values, problems }: Form): Form {
  const chosen = unitsIn(values);
  const fieldFor = (path: string): string => {
    const [name, place] = path.split('.');
    if (name !== 'lines') return path;
    const units = chosen[Number(place)];
    return units ? `line.${units.id}` : '';
  };
  return { values, problems: problems.map(({ field, message }) => ({ field: fieldFor(field), message })) };
}

/**
 * The position that the form expects its new return or refund to have among the part's, so that a repeated post is
 * detected.
 */
export function positionIn(values: Form['values']): number | undefined {
  return numberIn(values.position) || undefined;
}
