import { z } from 'zod';
import { listPriceChanges } from '../../../shop/catalog/markup/price-changes.ts';
import {
  changeRule,
  previewChange,
  type RuleChange,
  removing,
  ruleOf,
  saving,
} from '../../../shop/catalog/markup/rule-changes.ts';
import { listRules, markupRule, readRule } from '../../../shop/catalog/markup/rules.ts';
import type { Actor } from '../../../shop/foundation/access/actor.ts';
import type { Transaction } from '../../../shop/foundation/database/connection.ts';
import { id, optionalText } from '../../../shop/foundation/fields.ts';
import { readSettings } from '../../../shop/foundation/settings/settings.ts';
import type { Services } from '../../services.ts';
import { byId, inAddress, pageFrom, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const rule = z.object({ id: z.int(), ...markupRule.shape, percent: z.string() }).meta({ id: 'MarkupRule' });

const price = z.object({
  variantId: z.int(),
  productId: z.int(),
  name: z.string(),
  cost: z.int().describe('With postage, if the rule counts it'),
  oldPrice: z.int(),
  newPrice: z.int(),
});

const outcome = z
  .object({
    ruleId: z.int().nullable().describe('The rule that the supplier and department now have, if any'),
    raised: z.int(),
    lowered: z.int(),
    kept: z.int().describe('Prices that stay because of an `obstacle`'),
    listed: z
      .array(price.extend({ obstacle: z.enum(['no_cost', 'promotion', 'too_high']).nullable() }))
      .describe('Up to 100: the kept ones, and then the steepest changes'),
    digest: z.string(),
  })
  .meta({ id: 'MarkupOutcome' });

const agreement = z.strictObject({
  dryRun: z.boolean('Give true or false').optional().describe('True saves nothing, and answers what would change'),
  agreed: optionalText('the digest')
    .optional()
    .describe("A dry run's `digest`. If other prices would now change, the answer is a 409"),
});

export function markup(routes: Routes, { db }: Services): void {
  routes.get(
    '/markup-rules',
    {
      operationId: 'listMarkupRules',
      summary: 'List the rules by which prices follow cost',
      query: paging,
      answer: pageOf(rule),
    },
    async ({ query }) => pageFrom(await listRules(db), query),
  );

  routes.post(
    '/markup-rules',
    {
      operationId: 'saveMarkupRule',
      summary: 'Save a markup rule, and change the prices that it covers',
      description: 'It replaces any rule with the same `supplierId` and `departmentId`.',
      body: markupRule.extend(agreement.shape),
      answer: outcome,
    },
    (tx, { caller, body: { dryRun, agreed, ...given } }) => carryOut(tx, caller, saving(given), { dryRun, agreed }),
  );

  routes.post(
    '/markup-rules/:id/removal',
    {
      operationId: 'removeMarkupRule',
      summary: 'Remove a markup rule',
      description: 'Its goods take the prices of the next rule that covers them, or keep theirs if there is none.',
      params: byId,
      body: agreement,
      answer: outcome,
    },
    async (tx, { caller, params, body }) => carryOut(tx, caller, removing(await readRule(tx, params.id)), body),
  );

  routes.get(
    '/price-changes',
    {
      operationId: 'listPriceChanges',
      summary: 'List the prices that markup rules have changed in the last year, newest first',
      query: paging.extend({ productId: inAddress(id).optional() }),
      answer: pageOf(price.extend({ id: z.int(), at: z.date(), actor: z.string() }).meta({ id: 'PriceChange' })),
    },
    ({ query }) => listPriceChanges(db, query),
  );
}

async function carryOut(
  tx: Transaction,
  caller: Actor,
  change: RuleChange,
  { dryRun, agreed }: z.infer<typeof agreement>,
): Promise<z.infer<typeof outcome>> {
  const summary = await (dryRun
    ? previewChange(tx, await readSettings(tx), change)
    : changeRule(tx, caller, change, agreed));
  return { ...summary, ruleId: (await ruleOf(tx, change.scope))?.id ?? null };
}
