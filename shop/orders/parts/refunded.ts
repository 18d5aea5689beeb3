import type { Fragment, Sql } from '../../foundation/database/connection.ts';

/**
 * Whether all that some parts were charged is going back to the customer. `which` is a condition on `parts own`.
 * A refund that has failed counts only once it is on its way again.
 */
export function areRefundedInFull(sql: Sql, which: Fragment): Fragment {
  return sql`coalesce((
    select case when sum(r.amount) > 0 then sum(r.amount) >= (
      select sum(y.charged) from parts own join payments y on y.part_id = own.id and y.status = 'captured' where ${which}) end
    from parts own join refunds r on r.part_id = own.id
    where ${which} and r.kind <> 'overpayment' and r.stage <> 'failed'), false)`;
}
