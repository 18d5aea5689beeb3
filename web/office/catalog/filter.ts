import { type ProductFilter, productFilter } from '../../../shop/catalog/products/product-list.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { type Form, numberIn } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';

/** The product list's filter, from its form. */
export function filterIn(values: Form['values']): ProductFilter {
  const given = Object.entries(filledIn(values)).map(([name, text]) => [
    name,
    name.endsWith('Id') ? numberIn(text) : text,
  ]);
  return parse(productFilter, Object.fromEntries(given));
}
