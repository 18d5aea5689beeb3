/** How a request names one thing, or one page of a list. */
import { z } from 'zod';
import { type Page, type PageRequest, toPage } from '../../shop/foundation/database/paging.ts';
import { id, wholeNumber } from '../../shop/foundation/fields.ts';
import { numberIn } from '../forms/forms.ts';

export const byId = z.object({ id: inAddress(id) });

export const paging = z.strictObject({
  limit: inAddress(wholeNumber('the limit', 1, 250).meta({ default: 50 })).default(50),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, 'Give the nextCursor of the page before')
    .transform(Number)
    .optional()
    .describe('The nextCursor of the page before'),
});

/** A number, which in an address comes as text. */
export function inAddress(number: z.ZodNumber): z.ZodType<number> {
  return z.preprocess((digits) => numberIn(String(digits)), number);
}

export function pageOf<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable().describe('Null on the last page') });
}

/** Pages a list that is short enough for the shop to read whole, oldest first. */
export function pageFrom<Item extends { id: number }>(all: readonly Item[], request: PageRequest): Page<Item> {
  const rest = all.filter((item) => item.id > (request.cursor ?? 0)).sort((a, b) => a.id - b.id);
  return toPage(rest, request);
}
