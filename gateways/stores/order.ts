import type { OrderReport } from '../../shop/orders/paid-orders/report.ts';

export type { ReportedAddress, ReportedLine, ReportedRefund } from '../../shop/orders/paid-orders/report.ts';

/**
 * An order of any status, as a store reports it. Its `reference` is its id wherever a `Store` takes or gives one.
 * One whose payment has failed counts as cancelled, so that no stock is kept back for it.
 */
export interface StoreOrder extends OrderReport {
  /** It has been paid, even if some or all has since been refunded. */
  isPaid: boolean;
}
