/**
 * Changing a selection of the product list. The list's form leads here by GET, and each page says what its button will
 * do. From then on the selection is the field `ids`, and `list` is the query of the list to go back to.
 */
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { departmentChoices } from '../../../shop/catalog/departments/tree.ts';
import { taxClasses } from '../../../shop/catalog/pricing/tax-classes.ts';
import { findProductIds } from '../../../shop/catalog/products/product-list.ts';
import { type PricePlan, type PriceRule, planPrices, reprice } from '../../../shop/catalog/products/repricing.ts';
import {
  MAX_SELECTED,
  moveProducts,
  readSelected,
  selection,
  setKeepsPrices,
  setStatuses,
  setTaxClasses,
} from '../../../shop/catalog/products/selection.ts';
import type { Database, Sql, Transaction } from '../../../shop/foundation/database/connection.ts';
import { text } from '../../../shop/foundation/fields.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, group, numberIn, submit, typed } from '../../forms/forms.ts';
import { typedNumber } from '../../forms/typed-fields.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import { filterIn } from './filter.ts';

type Values = Form['values'];

const OUTCOMES = {
  published: 'published',
  draft: 'unpublished',
  archived: 'archived',
  move: 'moved',
  reprice: 'repriced',
  tax_class: 'now in that tax class',
  keep_prices: 'now left alone by the markup rules',
  follow_cost: 'now priced by the markup rules',
};

const action = z.enum(
  ['published', 'draft', 'archived', 'move', 'reprice', 'tax_class', 'keep_prices', 'follow_cost'],
  'Choose what to do with the products',
);
const how = z.enum(['raise_percent', 'lower_percent', 'raise', 'lower', 'set'], 'Choose how the prices change');

interface Selected {
  action: z.infer<typeof action>;
  ids: number[];
}

export function selectionPages(section: FastifyInstance, db: Database): void {
  async function show(reply: FastifyReply, selected: Selected, form: Form, plan?: PricePlan): Promise<FastifyReply> {
    const { action, ids } = selected;
    const products = await readSelected(db, ids);
    const departments = action === 'move' ? await departmentChoices(db) : [];
    const classes = action === 'tax_class' ? await taxClasses(db) : [];
    const data = {
      action,
      ids: ids.join('-'),
      products,
      departments,
      classes,
      plan,
      list: listPath(form.values),
      form,
    };
    return page(reply, 'office/catalog/selection', data);
  }

  section.get('/selection', (request, reply) =>
    withSelected(db, reply, (selected) =>
      submit(
        reply,
        async (values) => {
          const hasRule = selected.action === 'reprice' && 'by' in values;
          const plan = hasRule ? await planPrices(db, selected.ids, ruleIn(values, request.shop)) : undefined;
          return show(reply, selected, { values, problems: [] }, plan);
        },
        (form) => show(reply, selected, form),
      ),
    ),
  );

  section.post('/selection', (request, reply) =>
    withSelected(db, reply, (selected) =>
      submit(
        reply,
        async (values) => {
          await db.begin((tx) => apply(tx, selected, values, request.shop));
          const count = selected.ids.length === 1 ? 'One product is' : `${selected.ids.length} products are`;
          return redirect(reply, listPath(values), `${count} ${OUTCOMES[selected.action]}.`);
        },
        (form) => show(reply, selected, form),
      ),
    ),
  );
}

/** Without a selection there is no page to show, so the list says what is missing. */
async function withSelected(
  sql: Sql,
  reply: FastifyReply,
  answer: (selected: Selected) => Promise<FastifyReply>,
): Promise<FastifyReply> {
  const values = typed(reply.request);
  const given = { action: values.action, ids: [...new Set(await idsIn(sql, values))] };
  const { data, error } = z.object({ action, ids: selection }).safeParse(given);
  return data ? answer(data) : redirect(reply, listPath(values), error.issues[0]?.message, 'warning');
}

async function idsIn(sql: Sql, values: Values): Promise<number[]> {
  if (values.scope === 'all') {
    const filter = filterIn(Object.fromEntries(new URLSearchParams(values.list)));
    return findProductIds(sql, filter, MAX_SELECTED + 1);
  }
  const texts = values.scope === 'ticked' ? Object.keys(group(values, 'ticked')) : (values.ids?.split('-') ?? []);
  return texts.filter(Boolean).map(numberIn);
}

function apply(tx: Transaction, { action, ids }: Selected, values: Values, shop: Shop): Promise<void> {
  if (action === 'reprice')
    return reprice(tx, ids, ruleIn(values, shop), { before: values.before ?? '', after: values.after ?? '' });
  if (action === 'tax_class') {
    const { taxClass } = parse(z.object({ taxClass: text('the tax class', 50).toLowerCase() }), values);
    return setTaxClasses(tx, ids, taxClass);
  }
  if (action === 'keep_prices' || action === 'follow_cost') return setKeepsPrices(tx, ids, action === 'keep_prices');
  if (action !== 'move') return setStatuses(tx, ids, action);
  if (values.departmentId === 'none') return moveProducts(tx, ids, null);
  const chosen = z.object({ departmentId: typedNumber(z.int('Choose a department').positive('Choose a department')) });
  return moveProducts(tx, ids, parse(chosen, values).departmentId);
}

function ruleIn(values: Values, shop: Shop): PriceRule {
  const way = parse(z.object({ how }), values).how;
  const sign = way.startsWith('lower') ? -1 : 1;
  const schema = way.endsWith('percent')
    ? basisPoints(sign < 0 ? 99.99 : 1000)
    : typedAmount('the amount', shop, { min: 1 });
  const { by } = parse(z.object({ by: schema }), values);
  if (way === 'set') return { setTo: by };
  return way.endsWith('percent') ? { basisPoints: sign * by } : { add: sign * by };
}

function basisPoints(most: number): z.ZodType<number, string> {
  const message = `Enter a percentage from 0.01 to ${most}, like 12.5`;
  return z
    .string(message)
    .regex(/^\s*\d{1,4}([.,]\d{1,2})?\s*%?\s*$/, message)
    .transform((text) => Math.round(Number.parseFloat(text.replace(',', '.')) * 100))
    .refine((points) => points > 0 && points / 100 <= most, message);
}

function listPath({ list }: Values): string {
  const query = String(new URLSearchParams(list));
  return `/office/products${query && `?${query}`}`;
}
