import { z } from 'zod';
import { email, text } from '../../foundation/fields.ts';
import { settingsSchema } from '../../foundation/settings/settings.ts';
import { excerpt } from '../../foundation/sheets/numbers.ts';
import { FIELDS, type Field, fieldHeaded, keyOf } from './headings.ts';

/** What a column is read as. */
export type Use = Field | 'attribute' | 'ignore';

const use = z.string().transform((given, context): Use => {
  const uses: Use[] = [...FIELDS, 'attribute', 'ignore'];
  const known = uses.find((one) => keyOf(one) === keyOf(given)) ?? fieldHeaded(given, 'plain')?.field;
  if (!known)
    context.addIssue(`A column cannot be read as "${excerpt(given)}". Give a heading such as Name, Price or SKU`);
  return known ?? z.NEVER;
});

export const importOptions = z
  .object({
    supplier: text("the supplier's name"),
    supplierEmail: email,
    locale: settingsSchema.shape.locale,
    encoding: text('the encoding', 40),
    /** Pairs of a heading, or `#3` for the third column, and its use. */
    map: z.array(z.tuple([z.string(), use])),
    images: z.boolean(),
  })
  .partial()
  .refine(({ supplier, supplierEmail }) => supplier || !supplierEmail, {
    path: ['supplier'],
    message: 'Name the supplier whose address this is',
  });

export type ImportOptions = z.output<typeof importOptions>;
