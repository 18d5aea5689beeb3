/** Adding, changing or removing a rule. The rule and all the prices that follow from it are saved together, or none is. */
import type { Readable } from 'node:stream';
import type { Actor } from '../../foundation/access/actor.ts';
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import { readSettings, type Settings } from '../../foundation/settings/settings.ts';
import { type Columns, writeCsv } from '../../foundation/sheets/csv-writer.ts';
import { lockCatalog } from '../rows.ts';
import { OBSTACLES, type Plan, type PlannedPrice, planPrices } from './plan.ts';
import { writePrices } from './price-changes.ts';
import { hasSameScope, listRules, type MarkupRule, type Scope, type ScopeNames, type StoredRule } from './rules.ts';
import { type PlanSummary, summarise } from './summary.ts';

/** A scope has one rule at most, so this replaces any that it has. With a null `rule` it is left with none. */
export interface RuleChange {
  scope: Scope;
  rule: MarkupRule | null;
}

export function saving(rule: MarkupRule): RuleChange {
  return { scope: { supplierId: rule.supplierId, departmentId: rule.departmentId }, rule };
}

export function removing({ supplierId, departmentId }: Scope): RuleChange {
  return { scope: { supplierId, departmentId }, rule: null };
}

export async function previewChange(sql: Sql, shop: Settings, change: RuleChange): Promise<PlanSummary> {
  return summarise(await planFor(sql, shop, change));
}

/** `agreed` is the digest of a preview. A repeat finds nothing left to change, and so is no conflict. */
export async function changeRule(
  tx: Transaction,
  actor: Actor,
  change: RuleChange,
  agreed?: string,
): Promise<PlanSummary> {
  await lockCatalog(tx);
  // Waits for costs that are being changed, and has later ones queued. See `may_follow_cost` in the migrations.
  await tx`select pg_advisory_xact_lock(hashtext('waybill markup rules'))`;
  const summary = await summarise(writePrices(tx, actor, await planFor(tx, await readSettings(tx), change)));
  if (agreed !== undefined && summary.digest !== agreed && summary.raised + summary.lowered > 0)
    throw conflict('Some costs or prices have changed since the preview, so nothing was saved. Look at it again.');

  const { scope, rule } = change;
  const stored = await ruleOf(tx, scope);
  if (rule && stored) await tx`update markup_rules set ${tx(rule)} where id = ${stored.id}`;
  else if (rule) await tx`insert into markup_rules ${tx(rule)}`;
  else if (stored) await tx`delete from markup_rules where id = ${stored.id}`;
  return summary;
}

export async function ruleOf(sql: Sql, scope: Scope): Promise<StoredRule | undefined> {
  return (await listRules(sql)).find((rule) => hasSameScope(rule, scope));
}

/** Every price of a preview, where its summary lists only some. */
export async function previewCsv(sql: Sql, shop: Settings, change: RuleChange): Promise<Readable> {
  const { decimal } = formatFor(shop);
  const columns: Columns<PlannedPrice> = {
    Variant: (row) => row.name,
    SKU: (row) => row.sku,
    Supplier: (row) => row.supplierName,
    Cost: (row) => ({ decimal: decimal(row.cost) }),
    'Price now': (row) => ({ decimal: decimal(row.oldPrice) }),
    'New price': (row) => ({ decimal: decimal(row.newPrice) }),
    'Cost includes postage': (row) => (row.countsPostage ? 'Yes' : 'No'),
    'Not changed because': (row) => row.obstacle && OBSTACLES[row.obstacle],
  };
  const plan = await planFor(sql, shop, change);
  async function* rows(): AsyncGenerator<PlannedPrice> {
    for await (const prices of plan) yield* prices;
  }
  return writeCsv(columns, rows());
}

async function planFor(sql: Sql, shop: Settings, { scope, rule }: RuleChange): Promise<Plan> {
  await namesOf(sql, scope);
  const others = (await listRules(sql)).filter((other) => !hasSameScope(other, scope));
  return planPrices(sql, shop, rule ? [...others, rule] : others, { scope });
}

/** Refuses a supplier or a department that does not exist. */
export async function namesOf(sql: Sql, { supplierId, departmentId }: Scope): Promise<ScopeNames> {
  const names = only(
    await sql<ScopeNames[]>`
      select (select name from suppliers where id = ${supplierId}) as supplier_name,
        (select name from departments where id = ${departmentId}) as department_name`,
  );
  if (supplierId && !names.supplierName) throw invalid('supplierId', `There is no supplier ${supplierId}`);
  if (departmentId && !names.departmentName) throw invalid('departmentId', `There is no department ${departmentId}`);
  return names;
}
