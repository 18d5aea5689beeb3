import { z } from 'zod';
import { country } from '../../foundation/addresses/address.ts';
import { type Fragment, only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { amount, text } from '../../foundation/fields.ts';
import { found } from '../../foundation/refusal.ts';

export const newShippingMethod = z.strictObject({
  name: text('the name of the shipping method', 100),
  perPart: amount,
  perItem: amount.default(0),
  countries: z
    .array(country)
    .min(1)
    .max(300)
    .nullable()
    .default(null)
    .describe('Where it delivers; null is everywhere'),
});

export type ShippingMethod = z.output<typeof newShippingMethod> & { id: number; isArchived: boolean };

export async function createShippingMethod(
  sql: Sql,
  method: z.output<typeof newShippingMethod>,
): Promise<ShippingMethod> {
  return only(
    await sql<ShippingMethod[]>`
      insert into shipping_methods ${sql(method)} returning ${columns(sql)}`,
  );
}

/** For a form, which may be sent twice. */
export async function addShippingMethodOnce(
  tx: Transaction,
  method: z.output<typeof newShippingMethod>,
): Promise<void> {
  await tx`lock table shipping_methods in share row exclusive mode`;
  const [duplicate] = await tx`
    select from shipping_methods
    where archived_at is null and name = ${method.name} and per_part = ${method.perPart}
      and per_item = ${method.perItem} and countries is not distinct from ${method.countries}::text[]`;
  if (!duplicate) await createShippingMethod(tx, method);
}

export async function changeShippingMethod(
  sql: Sql,
  id: number,
  method: z.output<typeof newShippingMethod>,
): Promise<void> {
  await sql`update shipping_methods set ${sql(method)} where id = ${id}`;
}

export async function setShippingMethodArchived(sql: Sql, id: number, isArchived: boolean): Promise<void> {
  await sql`update shipping_methods set archived_at = case when ${isArchived} then now() end where id = ${id}`;
}

export async function readShippingMethod(sql: Sql, id: number, lock?: 'lock'): Promise<ShippingMethod> {
  const [method] = await sql<ShippingMethod[]>`
    select ${columns(sql)} from shipping_methods where id = ${id} ${lock ? sql`for no key update` : sql``}`;
  return found(method, 'The shipping method');
}

/** The archived ones too, last. */
export async function allShippingMethods(sql: Sql): Promise<ShippingMethod[]> {
  return sql<
    ShippingMethod[]
  >`select ${columns(sql)} from shipping_methods order by is_archived, per_part + per_item, id`;
}

/** The methods on offer, cheapest first: all of them, or those that deliver to one country. */
export async function listShippingMethods(sql: Sql, to?: string): Promise<ShippingMethod[]> {
  return sql<ShippingMethod[]>`
    select ${columns(sql)} from shipping_methods
    where archived_at is null ${to ? sql`and (countries is null or ${to} = any(countries))` : sql``}
    order by per_part + per_item, id`;
}

export function shippingPrice({ perPart, perItem }: ShippingMethod, items: number): number {
  return perPart + perItem * items;
}

function columns(sql: Sql): Fragment {
  return sql`id, name, per_part, per_item, countries, archived_at is not null as is_archived`;
}
