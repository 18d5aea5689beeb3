/** Where each unit of a paid order stands, between what its channel wants and what its parts hold. */
import { sum } from '../../foundation/money/share.ts';
import type { Part } from '../parts/part.ts';
import { hasShipped } from '../parts/stages.ts';
import { isRefundedInFull } from './amounts.ts';
import { type Handling, type LineHandling, NEW_LINE } from './paid-order.ts';
import type { OrderReport, ReportedLine } from './report.ts';

export type PaidPart = Pick<Part, 'stage' | 'total' | 'tax' | 'shipping' | 'shippingTax' | 'replacesId'> & {
  lines: { channelLineId?: string | null; quantity: number }[];
};

export interface LineUnits {
  /** Its place among the report's lines. */
  index: number;
  line: ReportedLine;
  handling: LineHandling;
  /** Not Waybill's business: left alone, or sent by somebody else. */
  outside: number;
  /** What Waybill should have sent by the end. */
  target: number;
  /** In any part; in one that is not cancelled; in one that has shipped. */
  placed: number;
  live: number;
  shipped: number;
  /** Wanted, and still to be put in a part. */
  pending: number;
  /** Wanted, and never to be sent. */
  unsupplied: number;
  /** Sent, though the channel no longer wanted them. */
  tooLate: number;
}

export function unitsOf(
  report: OrderReport,
  { lines }: Pick<Handling, 'lines'>,
  parts: readonly PaidPart[],
): LineUnits[] {
  const isRefunded = isRefundedInFull(report);
  return report.lines.map((line, index) => {
    const handling = lines[index] ?? NEW_LINE;
    const unitsIn = (which: readonly PaidPart[]): number =>
      sum(which.flatMap((part) => part.lines).map((own) => (own.channelLineId === line.id ? own.quantity : 0)));
    const placed = unitsIn(parts);
    const live = unitsIn(parts.filter(({ stage }) => stage !== 'cancelled'));
    const shipped = unitsIn(parts.filter(({ stage }) => hasShipped(stage)));
    const isLeftAlone = placed === 0 && (handling.isLeftAlone || !line.needsShipping);
    const outside = isLeftAlone ? line.quantity : Math.min(Math.max(line.fulfilled - shipped, 0), line.quantity);
    const wanted = report.isCancelled ? 0 : Math.min(line.wanted, isRefunded ? line.fulfilled : line.wanted);
    const target = Math.max(wanted - outside, 0);
    const pending = Math.max(target - Math.max(handling.covered, live), 0);
    return {
      ...{ index, line, handling, outside, target, placed, live, shipped, pending },
      unsupplied: Math.max(target - live - pending, 0),
      // Goods that the channel knew had been sent, and then refunded, are an ordinary return.
      tooLate: Math.max(shipped - (report.isCancelled ? 0 : Math.max(wanted, line.fulfilled)), 0),
    };
  });
}

/** Whether anybody at all is to send something, or has. */
export function isAnythingSent(report: OrderReport, units: readonly LineUnits[]): boolean {
  return units.some(
    ({ line, outside, live, pending }) =>
      live + pending > 0 || (line.needsShipping && !report.isCancelled && Math.min(outside, line.wanted) > 0),
  );
}
