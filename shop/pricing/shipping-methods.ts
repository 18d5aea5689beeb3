import { z } from 'zod';
import { country } from '../addresses/address.ts';
import { only, type Sql } from '../database/connection.ts';
import { amount, text } from '../fields.ts';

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

export type ShippingMethod = z.output<typeof newShippingMethod> & { id: number };

export async function createShippingMethod(
  sql: Sql,
  method: z.output<typeof newShippingMethod>,
): Promise<ShippingMethod> {
  return only(
    await sql<ShippingMethod[]>`
      insert into shipping_methods ${sql(method)} returning id, name, per_part, per_item, countries`,
  );
}

/** The methods on offer, cheapest first: all of them, or those that deliver to one country. */
export async function listShippingMethods(sql: Sql, to?: string): Promise<ShippingMethod[]> {
  return sql<ShippingMethod[]>`
    select id, name, per_part, per_item, countries from shipping_methods
    where archived_at is null ${to ? sql`and (countries is null or ${to} = any(countries))` : sql``}
    order by per_part + per_item, id`;
}

export function shippingPrice({ perPart, perItem }: ShippingMethod, items: number): number {
  return perPart + perItem * items;
}
