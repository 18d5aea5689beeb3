/** The catalog, and a supplier's offers, as sheets that import again unchanged. */
import type { Readable } from 'node:stream';
import type { OptionValue } from '../../catalog/products/options.ts';
import type { Attribute } from '../../catalog/products/product-types.ts';
import type { Fragment, Sql } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { conflict } from '../../foundation/refusal.ts';
import { readShop, type Settings } from '../../foundation/settings/settings.ts';
import { type Columns, type OutputCell, writeCsv } from '../../foundation/sheets/csv-writer.ts';
import { MAX_CELL_CHARACTERS, writeXlsx } from '../../foundation/sheets/xlsx-writer.ts';
import { type Field, headingOf, labelOf } from './headings.ts';
import { FORMULA } from './line.ts';
import { writeOptions } from './option-cells.ts';
import { NOT_COUNTED } from './stock-cells.ts';

export type SheetKind = 'csv' | 'xlsx';

export type Row = Partial<Record<Field, string | number | null>> & {
  id: number;
  optionValues?: OptionValue[];
  attributes?: (Attribute & { value: string })[] | null;
};

const PAGE = 500;
const WRITERS = { csv: writeCsv, xlsx: writeXlsx };
const MONEY: Field[] = ['price', 'promoPrice', 'cost'];
const PRODUCT: Field[] = [
  'handle',
  'name',
  'description',
  'status',
  'featured',
  'department',
  'manufacturer',
  'productType',
  'taxClass',
];
const VARIANT: Field[] = ['variantNumber', 'variant', 'sku', 'price', 'promoPrice', 'promoFrom', 'promoUntil'];
const OFFER: Field[] = ['supplier', 'supplierEmail', 'code', 'cost', 'stock', 'leadDays', 'preference'];
/** After the others, so that those keep the places that they had in earlier releases. */
const DETAILS: Field[] = ['options', 'barcode', 'weight', 'variantImage', 'tags', 'images'];
/** Last, and only in a shop that uses them. */
const CUSTOMS: Field[] = ['customsDescription', 'hsCode', 'originCountry'];
const CODES: Field[] = ['sku', 'code', 'barcode'];

/** A row for each offer, and for each variant that has none. A product is described in its first row. */
export async function exportCatalog(sql: Sql, shop: Settings, kind: SheetKind): Promise<Readable> {
  if (kind === 'xlsx') await Promise.all([requireShortDescriptions(sql), requireShortLists(sql)]);
  const columns = columnsFor([...PRODUCT, ...VARIANT, ...OFFER, ...DETAILS], shop);
  const { url } = await readShop(sql);
  const attributes = await sql<Attribute[]>`
    select name, kind, unit from attributes a where exists (select from attribute_values where attribute_id = a.id)
    group by name, kind, unit order by max(position), name`;
  for (const attribute of attributes) {
    const heading = headingOf(attribute);
    columns[heading] = (row) => {
      const { value } = row.attributes?.find((own) => headingOf(own) === heading) ?? {};
      return value && ['integer', 'decimal'].includes(attribute.kind) ? { decimal: value } : guarded(value);
    };
  }
  const [declared] = await sql`
    select from products where status <> 'archived' and coalesce(customs_description, hs_code, origin_country) is not null limit 1`;
  if (declared) Object.assign(columns, columnsFor(CUSTOMS, shop));
  return WRITERS[kind](
    columns,
    paged((after) => catalogRows(sql, { ...shop, url }, after)),
  );
}

async function requireShortDescriptions(sql: Sql): Promise<void> {
  const [long] = await sql<{ name: string }[]>`
    select name from products where status <> 'archived' and octet_length(description) > ${MAX_CELL_CHARACTERS}
      and length(description) > ${MAX_CELL_CHARACTERS} limit 1`;
  if (long)
    throw conflict(`The description of "${long.name}" is too long for a workbook's cell. Export as CSV instead.`);
}

async function requireShortLists(sql: Sql): Promise<void> {
  const [long] = await sql<{ name: string }[]>`
    select name from products where status <> 'archived' and (length(array_to_string(tags, ', ')) > ${MAX_CELL_CHARACTERS}
      or id in (select product_id from pictures_to_fetch group by 1 having sum(length(url) + 2) > ${MAX_CELL_CHARACTERS}))
    limit 1`;
  if (long)
    throw conflict(`The tags or pictures of "${long.name}" are too many for a workbook's cell. Export as CSV instead.`);
}

function catalogRows(sql: Sql, { timeZone, url }: Settings & { url: string }, after: number): Promise<Row[]> {
  // Each picture, and each that is still to come, by the address that it came from or else by the shop's own.
  const pictures = sql`
    select i.id, i.position, coalesce(
      (select min(url) from pictures_to_fetch where image_id = i.id),
      concat(${url}::text, '/images/', i.uid, '/', (select max(width) from image_files where image_id = i.id))) as url
    from images i where product_id = p.id
    union all select null, position, url from pictures_to_fetch
    where product_id = p.id and status in ('waiting', 'failed')`;
  // A whole day where that is exact, which is how people write promotions.
  const moment = (column: Fragment, daysBack: number): Fragment => sql`
    case when (${column} at time zone ${timeZone})::time = '00:00'
      then to_char((${column} at time zone ${timeZone})::date - ${daysBack}::integer, 'YYYY-MM-DD')
      else to_json(${column} at time zone 'UTC') #>> '{}' || 'Z' end`;
  return sql<Row[]>`
    select p.id, p.slug as handle, described.*, sold.*
    from (
      select * from products p where status <> 'archived' and id > ${after}
        and exists (select from variants where product_id = p.id and archived_at is null) order by id limit ${PAGE}) p
    cross join lateral (
      select row_number() over (order by v.position, v.id, o.id) as nth, dense_rank() over (order by v.position, v.id) as variant_number,
        v.name as variant, v.sku, v.price, v.promo_price, ${moment(sql`v.promo_from`, 0)} as promo_from,
        ${moment(sql`v.promo_until`, 1)} as promo_until, s.name as supplier, s.email as supplier_email, o.code, o.cost,
        o.on_hand as stock, o.lead_days, o.preference, v.options as option_values, v.barcode, v.weight,
        case when v.picture_id is not null or v.awaited_picture is not null then (
          select url from (${pictures}) own where own.url = v.awaited_picture or own.id = v.picture_id
          order by own.id nulls first limit 1) end as variant_image
      from variants v left join live_offers o on o.variant_id = v.id left join suppliers s on s.id = o.supplier_id
      where v.product_id = p.id and v.archived_at is null) sold
    left join lateral (
      select p.name, p.description, p.status, case when p.featured_at is null then 'no' else 'yes' end as featured, p.tax_class,
        array_to_string(p.tags, ', ') as tags, p.customs_description, p.origin_country,
        -- With spaces in it, a spreadsheet takes the code for text and keeps its zeros.
        trim(left(p.hs_code, 4) || ' ' || substr(p.hs_code, 5, 2) || ' ' || substr(p.hs_code, 7)) as hs_code,
        (select string_agg(url, ', ' order by position, id) from (${pictures}) own) as images,
        (with recursive above as (
          select parent_id, name, 0 as height from departments where id = p.department_id
          union all select d.parent_id, d.name, height + 1 from above join departments d on d.id = above.parent_id)
        select string_agg(regexp_replace(name, '[\\\\>]', '\\\\\\&', 'g'), ' > ' order by height desc) from above) as department,
        (select name from manufacturers where id = p.manufacturer_id) as manufacturer,
        (select name from product_types where id = p.product_type_id) as product_type,
        (select json_agg(json_build_object('name', a.name, 'kind', a.kind, 'unit', a.unit, 'value', coalesce(text_value,
          number_value::text, to_char(date_value, 'YYYY-MM-DD'), case when boolean_value then 'yes' else 'no' end)))
        from attribute_values join attributes a on a.id = attribute_id where product_id = p.id) as attributes
      where sold.nth = 1) described on true
    order by p.id, sold.nth`;
}

/** A supplier's offers, for it to change and upload. Nothing of the shop's prices or other suppliers is in it. */
export function exportStock(sql: Sql, shop: Settings, supplierId: number, kind: SheetKind): Readable {
  const rows = paged(
    (after) => sql<Row[]>`
      select o.id, o.id as offer_number, o.code, v.sku, p.name, v.name as variant, o.on_hand as stock, o.cost, o.lead_days
      from offers o join variants v on v.id = o.variant_id join products p on p.id = v.product_id
      where o.supplier_id = ${supplierId} and o.id > ${after}
        and o.archived_at is null and v.archived_at is null and p.status <> 'archived'
      order by o.id limit ${PAGE}`,
  );
  return WRITERS[kind](
    columnsFor(['offerNumber', 'code', 'sku', 'name', 'variant', 'stock', 'cost', 'leadDays'], shop),
    rows,
  );
}

export function columnsFor(fields: Field[], shop: Settings): Columns<Row> {
  const { decimal } = formatFor(shop);
  const cellOf = (row: Row, field: Field): OutputCell => {
    const value = field === 'options' ? writeOptions(row.optionValues ?? []) : row[field];
    if (field === 'stock' && value === null && row.cost !== null) return NOT_COUNTED;
    if (typeof value === 'number') return MONEY.includes(field) ? { decimal: decimal(value) } : value;
    return CODES.includes(field) && value?.startsWith("'") ? `'${value}` : guarded(value);
  };
  return Object.fromEntries(
    fields.map((field) => [
      field === 'weight' ? `${labelOf(field)} (g)` : labelOf(field),
      (row: Row) => cellOf(row, field),
    ]),
  );
}

/** An apostrophe of the text's own gets another, or the import would take it for the one that guards a formula. */
function guarded(text: string | null | undefined): OutputCell {
  return text?.startsWith("'") && FORMULA.test(text) ? `'${text}` : text;
}

/** No connection is held while a slow reader catches up. */
async function* paged(read: (after: number) => Promise<Row[]>): AsyncGenerator<Row> {
  for (let rows = await read(0); rows.length > 0; rows = await read(rows.at(-1)?.id ?? 0)) yield* rows;
}
