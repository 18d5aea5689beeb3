import type { Sql } from '../../foundation/database/connection.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import { found } from '../../foundation/refusal.ts';
import { isKeyFor } from '../../foundation/secrets.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { orderSubject } from '../parts/links.ts';
import { type Order, readOrderByNumber } from './orders.ts';

/** An erased order's link is dead, since it would still open the invoices, which name the buyer. */
export async function openOrderLink(sql: Sql, shop: Shop, number: string, key: string): Promise<Order> {
  const order = await readOrderByNumber(sql, number);
  return found(isKeyFor(shop, orderSubject(order), key) && order.email !== ERASED ? order : undefined, 'The order');
}
