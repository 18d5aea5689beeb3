/** Spending a coupon. Only one with a limit on its uses is ever locked, or has them counted. */
import type { Fragment, Sql, Transaction } from '../../foundation/database/connection.ts';
import { invalid } from '../../foundation/refusal.ts';
import { type Coupon, countOfUses, couponColumns } from './coupons.ts';

export async function couponIdOf(sql: Sql, code: string): Promise<number> {
  const [coupon] = await sql<{ id: number }[]>`select id from coupons where code = ${code} and archived_at is null`;
  if (!coupon) throw invalid('coupon', `There is no coupon ${code}`);
  return coupon.id;
}

/** Call it before `couponToSpend` if a use is to be taken, so that two buyers cannot both have the last. */
export async function lockLimitedCoupon(tx: Transaction, id: number | null): Promise<void> {
  if (id !== null) await tx`select from coupons where id = ${id} and max_uses is not null for no key update`;
}

/** The coupon as a buyer finds it. A use that their basket's own card session is keeping does not count against it. */
export async function couponToSpend(sql: Sql, id: number | null, basketId: number | null): Promise<Coupon | undefined> {
  if (id === null) return undefined;
  const own = sql`(select count(*) from card_sessions where basket_id = ${basketId} and status = 'open' and coupon_id = ${id})`;
  const uses: Fragment = sql`case when max_uses is null then 0 else ${countOfUses(sql)} - ${own} end`;
  const [coupon] = await sql<Coupon[]>`select ${couponColumns(sql, uses)} from coupons where id = ${id}`;
  return coupon;
}

export async function recordCouponUse(tx: Transaction, couponId: number, orderId: number): Promise<void> {
  await tx`insert into coupon_uses (coupon_id, order_id) values (${couponId}, ${orderId})`;
}

/** Gives the order's use back, if every one of its parts has been cancelled. */
export async function returnUnspentCouponUse(tx: Transaction, orderId: number): Promise<void> {
  await tx`
    delete from coupon_uses
    where order_id = ${orderId} and not exists (select from parts where order_id = ${orderId} and stage <> 'cancelled')`;
}
