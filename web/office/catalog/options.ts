/** The form that names a product's options and makes all their combinations. */
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { planCombinations, type WantedOption } from '../../../shop/catalog/products/combination-plan.ts';
import { consequencesOf, makeCombinations, startingOptions } from '../../../shop/catalog/products/combinations.ts';
import {
  MAX_OPTIONS,
  optionName,
  optionValue,
  type ProductOption,
  repeatIn,
} from '../../../shop/catalog/products/options.ts';
import { readProduct } from '../../../shop/catalog/products/products.ts';
import { variantsOfProduct } from '../../../shop/catalog/products/variant-changes.ts';
import { MAX_VARIANTS } from '../../../shop/catalog/products/variants.ts';
import { lockRow } from '../../../shop/catalog/rows.ts';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { invalid, parse } from '../../../shop/foundation/refusal.ts';
import { hashOf } from '../../../shop/foundation/secrets.ts';
import { type Form, formOf, idParam, submit } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import { productPath } from './paths.ts';

const USUAL_ROWS = 3;

const typedOption = z.object({
  name: optionName,
  values: z
    .array(z.string())
    .min(1, "Enter the option's values")
    .max(MAX_VARIANTS, `Enter at most ${MAX_VARIANTS} values`)
    .superRefine((values, context) => {
      const repeat = repeatIn(values);
      const unreadable = values.map((value) => optionValue.safeParse(value).error?.issues[0]?.message).find(Boolean);
      if (unreadable || repeat)
        context.addIssue({ code: 'custom', message: unreadable ?? `Enter ${repeat} only once` });
    }),
});

export function optionPages(section: FastifyInstance, db: Database): void {
  async function show(reply: FastifyReply, form?: Form, consequences: string[] = []): Promise<FastifyReply> {
    const product = await readProduct(db, idParam(reply.request));
    const stored = startingOptions(product.variants);
    const option = stored.map(({ name, values }) => ({ name, values: written(values) }));
    const rows = Math.min(Math.max(stored.length + 1, USUAL_ROWS), MAX_OPTIONS);
    const data = { product, rows, consequences, agreed: digestOf(consequences), form: form ?? formOf({ option }) };
    return page(reply, 'office/catalog/options', data);
  }

  section.get('/:id/options', (_request, reply) => show(reply));

  section.post('/:id/options', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const productId = idParam(request);
        const { added, unagreed } = await db.begin(async (tx) => {
          await lockRow(tx, 'products', productId);
          const variants = await variantsOfProduct(tx, productId, request.shop.timeZone);
          const stored = startingOptions(variants.filter(({ isArchived }) => !isArchived));
          const plan = planCombinations(variants, wantedIn(values, stored));
          // This also catches a form that was opened before somebody else added a variant.
          const consequences = consequencesOf(plan);
          const isAgreed = consequences.length === 0 || values.agreed === digestOf(consequences);
          if (isAgreed) await makeCombinations(tx, productId, plan);
          return { added: plan.added.length, unagreed: isAgreed ? undefined : consequences };
        });
        if (unagreed) return show(reply, { values, problems: [] }, unagreed);
        const made = `${added === 1 ? 'One variant is' : `${added} variants are`} added. Check the prices and stock.`;
        return redirect(reply, `${productPath(productId)}/grid`, added > 0 ? made : 'The options are saved.');
      },
      (form) => show(reply, form),
    ),
  );
}

function wantedIn(values: Form['values'], stored: ProductOption[]): WantedOption[] {
  const rows = Array.from({ length: MAX_OPTIONS }, (_, i) => ({
    name: values[`option.${i}.name`]?.trim() ?? '',
    values: valuesIn(values[`option.${i}.values`] ?? '', stored[i]),
  }));
  const filled = [...rows.entries()].filter(([, row]) => row.name || row.values.length > 0);
  if (filled.length === 0 && !stored[0]?.name) throw invalid('option.0.name', "Enter the option's name");
  parse(z.object({ option: z.record(z.string(), typedOption) }), { option: Object.fromEntries(filled) });
  const names = filled.map(([, { name }]) => name);
  const repeat = repeatIn(names);
  if (repeat)
    throw invalid(`option.${rows.findLastIndex(({ name }) => name === repeat)}.name`, `Enter ${repeat} only once`);
  return filled.map(([i, row]) => {
    const formerName = stored[i]?.name;
    return { ...row, formerName: formerName && !names.includes(formerName) ? formerName : undefined };
  });
}

/** Commas separate the values, unless they are on lines of their own, which lets a value hold a comma. */
function valuesIn(typed: string, stored: ProductOption | undefined): string[] {
  const text = typed.trim();
  if (stored?.values.includes(text)) return [text];
  return text.split(text.includes('\n') ? '\n' : ',').flatMap((value) => value.trim() || []);
}

function written(values: string[]): string {
  return values.join(values.some((value) => value.includes(',')) ? '\n' : ', ');
}

function digestOf(consequences: string[]): string {
  return hashOf(consequences.join('\n')).toString('base64url');
}
