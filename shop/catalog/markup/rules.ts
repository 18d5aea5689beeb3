import { z } from 'zod';
import type { Fragment, Sql } from '../../foundation/database/connection.ts';
import { amount, id } from '../../foundation/fields.ts';
import { found } from '../../foundation/refusal.ts';

const PERCENT = 'Enter the markup as a percentage from 0 to 9999 with at most two decimals, such as 62.5';
const flag = z.boolean('Give true or false').default(false);

export const markupRule = z.strictObject({
  supplierId: id.nullable().default(null).describe("Only for goods that are priced on this supplier's offer"),
  departmentId: id.nullable().default(null).describe('Only for this department and those inside it'),
  percent: z
    .string(PERCENT)
    .regex(/^\d{1,4}(\.\d{1,2})?$/, { error: PERCENT, abort: true })
    .overwrite((text) => String(Number(text)))
    .describe('Added to the cost, such as "62.5"'),
  plus: amount.default(0).describe('Added after the percentage'),
  countsPostage: flag.describe("Whether the cost includes the supplier's postage for one unit"),
  minimumProfit: amount.default(0).describe('The price before tax is at least this much above the cost'),
  minimumPrice: amount.default(0).describe('The lowest price, with tax if prices include it'),
  ending: amount
    .nullable()
    .default(null)
    .describe('The price is rounded up to end in this: 99 for .99, 0 for whole units'),
  onlyRaises: flag.describe('Whether a price stays when the rule would lower it'),
});

export type MarkupRule = z.infer<typeof markupRule>;
export type Scope = Pick<MarkupRule, 'supplierId' | 'departmentId'>;

export interface ScopeNames {
  supplierName: string | null;
  departmentName: string | null;
}

export interface StoredRule extends MarkupRule, ScopeNames {
  id: number;
}

/** The shop's rule first, then the suppliers', then the departments'. */
export function listRules(sql: Sql): Promise<StoredRule[]> {
  return selectRules(sql, sql`true order by lower(d.name) nulls first, lower(s.name) nulls first, r.id`);
}

export async function readRule(sql: Sql, ruleId: number): Promise<StoredRule> {
  const [rule] = await selectRules(sql, sql`r.id = ${ruleId}`);
  return found(rule, 'The markup rule');
}

function selectRules(sql: Sql, rest: Fragment): Promise<StoredRule[]> {
  return sql<StoredRule[]>`
    select r.id, supplier_id, department_id, trim_scale(percent)::text as percent, plus, counts_postage, minimum_profit,
      minimum_price, ending, only_raises, s.name as supplier_name, d.name as department_name
    from markup_rules r left join suppliers s on s.id = r.supplier_id left join departments d on d.id = r.department_id
    where ${rest}`;
}

export function hasSameScope(one: Scope, other: Scope): boolean {
  return one.supplierId === other.supplierId && one.departmentId === other.departmentId;
}

/**
 * Finds the rule for goods: that of the nearest department that has one, or else of no department. In each, a rule for
 * the goods' supplier comes before one for any. `parents` has each department's parent.
 */
export function ruleFinder<Rule extends Scope>(
  rules: readonly Rule[],
  parents: ReadonlyMap<number, number | null>,
): (goods: Scope) => Rule | undefined {
  const byScope = new Map(rules.map((rule) => [`${rule.departmentId} ${rule.supplierId}`, rule]));
  return function find({ supplierId, departmentId }): Rule | undefined {
    const own = byScope.get(`${departmentId} ${supplierId}`) ?? byScope.get(`${departmentId} null`);
    return own || departmentId === null ? own : find({ supplierId, departmentId: parents.get(departmentId) ?? null });
  };
}
