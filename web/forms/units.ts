/** Forms that choose a quantity of each line, in fields named `line.<id>`. */
import type { Units } from '../../shop/after-sales/units.ts';
import { type Form, group, numberIn } from './forms.ts';

/** An empty field, like 0, leaves its line out. */
export function unitsIn(values: Form['values']): Units[] {
  return Object.entries(group(values, 'line'))
    .filter(([, typed]) => typed.trim() !== '' && numberIn(typed) !== 0)
    .map(([id, typed]) => ({ id: numberIn(id), quantity: numberIn(typed) }));
}

/** The shop names a line by its place in the list. This moves each such problem to that line's field. */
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

/** The place that a form expects its return or refund to take among the part's. */
export function positionIn(values: Form['values']): number | undefined {
  return numberIn(values.position) || undefined;
}
