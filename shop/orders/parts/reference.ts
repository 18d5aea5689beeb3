import type { Fragment, Sql } from '../../foundation/database/connection.ts';

/** The parts as `p`, each with the `name` that people know it by. */
export function namedParts(sql: Sql): Fragment {
  return sql`(
    select parts.*, 'Part ' || o.number || '-' || parts.position as name, o.prices_include_tax
    from parts join orders o on o.id = parts.order_id) p`;
}
