/** A rule's form leads to a preview by GET, and only the preview's button saves it. */
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { departmentChoices } from '../../../shop/catalog/departments/tree.ts';
import { OBSTACLES } from '../../../shop/catalog/markup/plan.ts';
import { listPriceChanges } from '../../../shop/catalog/markup/price-changes.ts';
import {
  changeRule,
  namesOf,
  previewChange,
  previewCsv,
  type RuleChange,
  removing,
  ruleOf,
  saving,
} from '../../../shop/catalog/markup/rule-changes.ts';
import { listRules, type MarkupRule, markupRule, readRule } from '../../../shop/catalog/markup/rules.ts';
import { supplierChoices } from '../../../shop/catalog/suppliers/suppliers.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import { id } from '../../../shop/foundation/fields.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { userOf } from '../../access/session.ts';
import { sendCsv } from '../../documents/downloads.ts';
import { type Form, formOf, idParam, numberIn, submit, typed } from '../../forms/forms.ts';
import { emptyOr, percentageIn, ticked, typedNumber } from '../../forms/typed-fields.ts';
import { listOf } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const scope = z.object({ supplierId: emptyOr(null, typedNumber(id)), departmentId: emptyOr(null, typedNumber(id)) });

export async function markup(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) => page(reply, 'office/markup/rules', { rules: await listRules(db) }));

  section.get('/changes', async (request, reply) => {
    const productId = numberIn(typed(request).productId) || undefined;
    const list = await listOf(request, (wanted) => listPriceChanges(db, { ...wanted, productId }));
    return page(reply, 'office/markup/changes', { list });
  });

  section.get('/new', (request, reply) => showForm(reply, formOf(typed(request))));

  section.get('/:id', async (request, reply) =>
    showForm(reply, formOf({ ...fieldsOf(await readRule(db, idParam(request)), request.shop), isStored: true })),
  );

  section.get('/preview', (_request, reply) => showPreview(reply));

  section.get('/preview/csv', async (request, reply) =>
    sendCsv(reply, 'New prices', await previewCsv(db, request.shop, changeIn(typed(request), request.shop))),
  );

  section.post('/', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const [change, actor] = [changeIn(values, request.shop), actorOf(userOf(request))];
        const { raised, lowered } = await db.begin((tx) => changeRule(tx, actor, change, values.agreed ?? ''));
        const outcome = change.rule ? 'The rule is saved.' : 'The rule is removed.';
        return redirect(reply, section.prefix, `${outcome} Prices raised: ${raised}. Prices lowered: ${lowered}.`);
      },
      ({ problems }) => showPreview(reply, problems),
    ),
  );

  function showPreview(reply: FastifyReply, problems: Form['problems'] = []): Promise<FastifyReply> {
    const { shop } = reply.request;
    return submit(
      reply,
      async ({ agreed: _, ...values }) => {
        const change = changeIn(values, shop);
        const [summary, stored] = [await previewChange(db, shop, change), await ruleOf(db, change.scope)];
        const [form, names] = [{ values, problems }, await namesOf(db, change.scope)];
        return page(reply, 'office/markup/preview', {
          form,
          names,
          rule: change.rule,
          stored,
          summary,
          obstacles: OBSTACLES,
        });
      },
      (form) => showForm(reply, form),
    );
  }

  async function showForm(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const chosen = scope.safeParse(form.values).data;
    const stored = form.values.isStored && chosen ? await ruleOf(db, chosen) : undefined;
    const [suppliers, departments] = await Promise.all([supplierChoices(db), departmentChoices(db)]);
    return page(reply, 'office/markup/rule', { form, stored, suppliers, departments });
  }
}

function changeIn(values: Form['values'], shop: Shop): RuleChange {
  if (values.remove) return removing(parse(scope, values));
  const money = (what: string): z.ZodType<number> => emptyOr(0, typedAmount(what, shop));
  const fields = scope.extend({
    percent: markupRule.shape.percent,
    plus: money('the amount'),
    countsPostage: ticked,
    minimumProfit: money('the minimum profit'),
    minimumPrice: money('the minimum price'),
    ending: emptyOr(null, typedAmount('the ending', shop)),
    onlyRaises: ticked,
  });
  return saving(parse(fields, { ...values, percent: percentageIn(values.percent) }));
}

function fieldsOf(rule: MarkupRule, shop: Shop): object {
  const { decimal } = formatFor(shop);
  const [plus, minimumProfit, minimumPrice] = [rule.plus, rule.minimumProfit, rule.minimumPrice].map((amount) =>
    amount ? decimal(amount) : null,
  );
  return { ...rule, plus, minimumProfit, minimumPrice, ending: rule.ending === null ? null : decimal(rule.ending) };
}
