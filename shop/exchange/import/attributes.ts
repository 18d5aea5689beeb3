import type { Attribute } from '../../catalog/products/product-types.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { headingOf } from './headings.ts';
import type { Table } from './table.ts';

/** Gives each type the attributes that it lacks, and works out which values change and which go. */
export async function planAttributes(tx: Transaction, { columns, findings }: Table): Promise<void> {
  await tx`create temp table added_attributes (product_type_id bigint) on commit drop`;
  await tx`
    with added as (insert into attributes (product_type_id, name, kind, unit, position)
    select product_type_id, name, kind, unit, row_number() over (partition by product_type_id order by position)
      + coalesce((select max(position) from attributes a where a.product_type_id = new.product_type_id), -1)
    from (
      select distinct on (p.product_type_id, lower(g.name)) p.product_type_id, g.name, g.kind, g.unit, g.position
      from given_attributes g join planned_products p on p.key = g.product and p.is_first
      where not exists (select from attributes a where a.product_type_id = p.product_type_id and lower(a.name) = lower(g.name))
      order by p.product_type_id, lower(g.name), g.row) new
    returning product_type_id)
    insert into added_attributes table added`;
  await tx`
    create temp table planned_values on commit drop as
    select distinct on (p.id, a.id) p.id as product_id, a.id as attribute_id, g.row, g.heading, g.kind = a.kind as fits,
      case g.kind when 'text' then g.value end as text_value,
      case when g.kind in ('integer', 'decimal') then g.value::numeric end as number_value,
      case g.kind when 'date' then g.value::date end as date_value,
      case g.kind when 'boolean' then g.value::boolean end as boolean_value
    from given_attributes g join planned_products p on p.key = g.product and p.is_first
    join attributes a on a.product_type_id = p.product_type_id and lower(a.name) = lower(g.name)
    order by p.id, a.id, g.name = a.name desc, g.position`;
  await tx`analyze planned_values`;
  const mismatches = await tx<(Attribute & { row: number; heading: string })[]>`
    select distinct on (a.id) v.row, v.heading, a.name, a.kind, a.unit
    from planned_values v join attributes a on a.id = v.attribute_id where not fits order by a.id, v.row`;
  for (const { row, heading, ...attribute } of mismatches)
    findings.error(
      `This product's type has another kind of ${attribute.name}. Head its column "${headingOf(attribute)}".`,
      { row, column: heading },
    );

  const namesInFile = columns.flatMap(({ attribute }) => attribute?.name ?? []);
  await tx`
    create temp table dropped_values on commit drop as
    select old.product_id, old.attribute_id
    from planned_products p join attribute_values old on old.product_id = p.id join attributes a on a.id = old.attribute_id
    where p.is_first
      and not exists (select from planned_values new where new.product_id = p.id and new.attribute_id = a.id)
      and (a.product_type_id is distinct from p.product_type_id
        or p.is_described and lower(a.name) in (select lower(unnest(${namesInFile}::text[]))))`;
  await tx`
    delete from planned_values new using attribute_values old
    where old.product_id = new.product_id and old.attribute_id = new.attribute_id
      and (old.text_value, old.number_value, old.date_value, old.boolean_value)
        is not distinct from (new.text_value, new.number_value, new.date_value, new.boolean_value)`;
}

export async function writeAttributes(tx: Transaction): Promise<void> {
  await tx`
    delete from attribute_values
    where (product_id, attribute_id) in (table dropped_values union all select product_id, attribute_id from planned_values)`;
  await tx`
    insert into attribute_values (product_id, attribute_id, text_value, number_value, date_value, boolean_value)
    select product_id, attribute_id, text_value, number_value, date_value, boolean_value from planned_values`;
}
