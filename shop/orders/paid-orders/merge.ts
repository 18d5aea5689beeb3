/** A new report takes the place of the last, but cannot unsay what was bought and paid for. */
import type { OrderReport, ReportedLine, ReportedRefund } from './report.ts';

/** A file gives its lines no ids, so they are numbered with this in front. */
export const FILE_LINE = 'file-';

export interface Merged {
  report: OrderReport;
  /** Lines that came from a file, and the ids that the store has now given them. */
  renamed: { from: string; to: string }[];
}

/**
 * 1. Lines keep their places. One that has vanished or shrunk keeps its quantity, and the difference is not wanted.
 * 2. Once there are parts, the amounts that they were made from stay.
 * 3. Two reports of one moment may have come in either order, so whichever stops more is believed.
 */
export function mergeReports(last: OrderReport, next: OrderReport, hasParts: boolean): Merged {
  const isSameMoment = last.updatedAt === next.updatedAt;
  const unclaimed = next.lines.filter(({ id }) => !last.lines.some((line) => line.id === id));
  const renamed: Merged['renamed'] = [];
  const isRestated = last.pricesIncludeTax !== next.pricesIncludeTax;

  function successorOf(line: ReportedLine): ReportedLine | undefined {
    const same = next.lines.find(({ id }) => id === line.id);
    if (same || !line.id.startsWith(FILE_LINE)) return same;
    const at = unclaimed.findIndex((other) => (other.sku ?? other.name) === (line.sku ?? line.name));
    const [adopted] = at < 0 ? [] : unclaimed.splice(at, 1);
    if (adopted) renamed.push({ from: line.id, to: adopted.id });
    return adopted;
  }

  const lines = last.lines.map((line) => {
    const now = successorOf(line);
    if (!now) return isSameMoment ? line : { ...line, wanted: 0, fulfilled: 0 };
    const { quantity, unitPrice, discount, tax } = line;
    const keepsAmounts = now.quantity < quantity || (hasParts && !isRestated && now.quantity === quantity);
    const stopped = isSameMoment && {
      wanted: Math.min(now.wanted, line.wanted + Math.max(now.quantity - quantity, 0)),
      fulfilled: Math.max(now.fulfilled, line.fulfilled),
    };
    return { ...now, ...(keepsAmounts && { quantity, unitPrice, discount, tax }), ...stopped };
  });
  const { shipping, shippingTax } = hasParts && !isRestated && last.shipping > next.shipping ? last : next;
  const report = {
    ...next,
    reference: renamed.length > 0 ? next.reference : last.reference,
    lines: [...lines, ...unclaimed],
    ...{ shipping, shippingTax },
    paid: next.paid === null ? null : Math.max(next.paid, last.paid ?? 0),
    refunds: isSameMoment ? allRefunds(last.refunds, next.refunds) : next.refunds,
    isCancelled: next.isCancelled || (isSameMoment && last.isCancelled),
  };
  return { report, renamed };
}

function allRefunds(last: ReportedRefund[], next: ReportedRefund[]): ReportedRefund[] {
  const larger = last.map(
    (refund) => next.find(({ id, amount }) => id === refund.id && amount > refund.amount) ?? refund,
  );
  return [...larger, ...next.filter(({ id }) => !last.some((refund) => refund.id === id))];
}
