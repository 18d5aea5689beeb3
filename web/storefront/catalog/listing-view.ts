/** How a listing's address says which filters, order and page it shows. */
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type Filters, MANUFACTURER } from '../../../shop/catalog/search/filters.ts';
import type { View } from '../../../shop/catalog/search/listings.ts';
import { edgeAt, SORTS, type Sort } from '../../../shop/catalog/search/sorts.ts';
import { optionalText } from '../../../shop/foundation/fields.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import type { FieldProblem } from '../../../shop/foundation/refusal.ts';
import { type Form, typed } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';

const MAX_FILTERS = 30;
const FILTER = /^(?:manufacturer|(?:min|max)Price|(is|min|max|from|to)\.(\P{Cc}{1,200}))$/u;
const NUMBER = /^\s*-?(\d{1,15}(\.\d{0,10})?|\.\d{1,10})\s*$/;
const ENDS = { min: 'min', max: 'max', from: 'min', to: 'max' } as const;

export interface ListingView extends View {
  /** The filters as they were typed. One that has a problem is not applied. */
  form: Form;
  /** The first is the usual one. */
  sorts: { value: Sort; label: string }[];
  /** Whether the shopper has asked for the form of filters, or must correct it. */
  isRefining: boolean;
}

export function viewIn(request: FastifyRequest, offered: [Sort, ...Sort[]]): ListingView {
  const all = typed(request);
  const sort = offered.find((name) => name === all.sort) ?? offered[0];
  const cursor = all.before || all.after;
  const chosen = Object.entries(filledIn(all)).filter(([name]) => FILTER.test(name));
  const form: Form = { values: Object.fromEntries(chosen.slice(0, MAX_FILTERS)), problems: [] };
  const filters = filtersIn(request, form.values, form.problems);
  if (chosen.length > MAX_FILTERS) form.problems.push({ field: '', message: `Choose at most ${MAX_FILTERS} filters` });
  return {
    filters,
    sort,
    place: cursor ? { ...edgeAt(cursor, sort), backwards: Boolean(all.before) } : undefined,
    form,
    sorts: offered.map((value) => ({ value, label: SORTS[value].label })),
    isRefining: 'refine' in all || form.problems.length > 0,
  };
}

function filtersIn({ shop }: FastifyRequest, values: Form['values'], problems: FieldProblem[]): Filters {
  const filters: Filters = { choices: {}, bounds: [] };
  for (const [field, text] of Object.entries(values)) {
    const read = <Value>(schema: z.ZodType<Value>): Value | undefined => {
      const { data, error } = schema.safeParse(text);
      if (error) problems.push({ field, message: error.issues[0]?.message ?? error.message });
      return data;
    };
    const [, prefix, label = MANUFACTURER] = FILTER.exec(field) ?? [];
    if (field === 'minPrice' || field === 'maxPrice') filters[field] = read(typedAmount('the price', shop));
    else if (prefix === 'min' || prefix === 'max' || prefix === 'from' || prefix === 'to') {
      const value = read(prefix === ENDS[prefix] ? numberFor(label) : dateFor(label));
      if (value !== undefined) filters.bounds.push({ label, end: ENDS[prefix], value });
    } else if (read(optionalText(label, 255))) filters.choices[label] = text;
  }
  return filters;
}

function numberFor(label: string): z.ZodType<number | string> {
  return z.string().regex(NUMBER, `Enter ${label} as a number, like 12 or 7.5`).transform(Number);
}

function dateFor(label: string): z.ZodType<number | string> {
  return z.iso.date(`Enter ${label} as a date, like 2030-12-31`);
}
