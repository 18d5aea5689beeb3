import { type Form, group, numberIn } from '../../forms/forms.ts';

/** The ids that were ticked in `office/kept-tokens`. */
export function keptTokensIn(values: Form['values']): number[] {
  return Object.entries(group(values, 'keep'))
    .flatMap(([id, value]) => (value === 'true' ? numberIn(id) : []))
    .filter(Number.isInteger);
}
