/** The merchant's up-sells and cross-sells. They are changed one at a time, so two editors cannot undo each other. */
import { z } from 'zod';
import type { Fragment, Sql, Transaction } from '../../foundation/database/connection.ts';
import { id } from '../../foundation/fields.ts';
import { invalid } from '../../foundation/refusal.ts';
import { lockRow, moveTo } from '../rows.ts';
import type { Product } from './products.ts';

const MAX_OF_A_KIND = 24;

export const suggestion = z.strictObject({
  kind: z.enum(['up_sell', 'cross_sell'], 'Give the kind as up_sell or cross_sell'),
  suggestedId: id,
});

type Suggestion = z.infer<typeof suggestion>;
type DescribedSuggestion = Suggestion & Pick<Product, 'name' | 'status'>;

export async function addSuggestion(tx: Transaction, productId: number, wanted: Suggestion): Promise<void> {
  const { kind, suggestedId } = wanted;
  await lockRow(tx, 'products', productId);
  if (suggestedId === productId) throw invalid('suggestedId', 'A product cannot suggest itself');
  const [suggested] = await tx`select 1 from products where id = ${suggestedId} and status <> 'archived'`;
  if (!suggested) throw invalid('suggestedId', `There is no product ${suggestedId}`);
  const others = await tx`
    select 1 from suggestions where ${ofKind(tx, productId, wanted)} and suggested_id <> ${suggestedId}`;
  if (others.length >= MAX_OF_A_KIND)
    throw invalid('suggestedId', `A product has at most ${MAX_OF_A_KIND} suggestions of each kind`);
  await tx`
    insert into suggestions (product_id, suggested_id, kind, position)
    select ${productId}, ${suggestedId}, ${kind}, coalesce(max(position) + 1, 0)
    from suggestions where ${ofKind(tx, productId, wanted)} on conflict do nothing`;
}

export async function moveSuggestion(
  tx: Transaction,
  productId: number,
  moved: Suggestion,
  place: number,
): Promise<void> {
  await lockRow(tx, 'products', productId);
  const where = ofKind(tx, productId, moved);
  await moveTo(tx, { table: 'suggestions', key: 'suggested_id', where }, moved.suggestedId, place);
}

export async function removeSuggestion(tx: Transaction, productId: number, removed: Suggestion): Promise<void> {
  await lockRow(tx, 'products', productId);
  await tx`delete from suggestions where ${ofKind(tx, productId, removed)} and suggested_id = ${removed.suggestedId}`;
}

function ofKind(sql: Sql, productId: number, { kind }: Suggestion): Fragment {
  return sql`product_id = ${productId} and kind = ${kind}`;
}

export function suggestionsOfProduct(sql: Sql, productId: number): Promise<DescribedSuggestion[]> {
  return sql<DescribedSuggestion[]>`
    select s.kind, s.suggested_id, p.name, p.status from suggestions s join products p on p.id = s.suggested_id
    where s.product_id = ${productId} order by s.position, s.suggested_id`;
}
