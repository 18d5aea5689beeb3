import { WAYBILL } from '../../foundation/access/actor.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { sum } from '../../foundation/money/share.ts';
import { type Part, selectParts } from '../../orders/parts/part.ts';
import type { Refund } from '../refunds/refund.ts';
import { quantityOf, type Units } from '../units.ts';

/** The parts that were to be sent in place of this one's goods, with the pieces split from them, oldest first. */
export function replacementsOf(sql: Sql, part: Part): Promise<Part[]> {
  const lineIds = part.lines.map(({ id }) => id);
  return selectParts(
    sql,
    WAYBILL,
    sql`p.id = any(array(
      select unnest(array[own.id, own.origin_id]) from lines l join parts own on own.id = l.part_id
      where l.replaces_line_id = any(${lineIds}))) order by p.id`,
  );
}

/** How many of a line's units these parts stand in for. */
export function quantityReplaced(line: { id: number }, among: Part[]): number {
  const lines = among.flatMap(({ lines }) => lines);
  return sum(lines.filter(({ replacesLineId }) => replacesLineId === line.id).map(({ quantity }) => quantity));
}

/** The units that have been neither refunded nor replaced. A replacement that was cancelled gives its units back. */
export function replaceableLines(part: Part, replacements: Part[], refunds: Refund[]): Units[] {
  const live = replacements.filter(({ stage }) => stage !== 'cancelled');
  return part.lines.map((line) => ({
    id: line.id,
    quantity: Math.max(0, line.quantity - quantityReplaced(line, live) - quantityOf(line, refunds)),
  }));
}

/** One for each time that staff sent a replacement. */
export function withoutPieces(replacements: Part[]): Part[] {
  return replacements.filter(({ originId }) => originId === null);
}
