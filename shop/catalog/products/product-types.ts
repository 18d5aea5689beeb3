import { z } from 'zod';
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { optionalText, text } from '../../foundation/fields.ts';
import { found, invalid } from '../../foundation/refusal.ts';
import { lockRow, moveTo, updateRow } from '../rows.ts';
import { addName } from './names.ts';

export const KIND_NAMES = {
  text: 'Text',
  integer: 'Whole number',
  decimal: 'Decimal number',
  date: 'Date',
  boolean: 'Yes or no',
};
export const MAX_ATTRIBUTES = 200;

export const newAttribute = z.strictObject({
  name: text("the attribute's name"),
  kind: z.enum(['text', 'integer', 'decimal', 'date', 'boolean'], 'Choose the kind of value'),
  unit: optionalText('the unit', 20).optional(),
});

export const attributeChange = newAttribute.partial();

export type Attribute = z.infer<typeof newAttribute>;

export interface StoredAttribute extends Attribute {
  id: number;
}

/** A date is `YYYY-MM-DD`. */
export type AttributeValue = string | number | boolean;

/** Adds a type of product, whose attributes are shown in the order given. */
export async function createProductType(
  tx: Transaction,
  name: string,
  attributes: Attribute[],
): Promise<{ id: number }> {
  const type = await addName(tx, 'product_types', name);
  for (const attribute of attributes) await addAttribute(tx, type.id, attribute);
  return type;
}

export async function addAttribute(tx: Transaction, typeId: number, attribute: Attribute): Promise<{ id: number }> {
  const { name, kind, unit = '' } = attribute;
  await lockRow(tx, 'product_types', typeId);
  const others = await attributesOf(tx, typeId);
  if (others.length >= MAX_ATTRIBUTES) throw invalid('', `A product type has at most ${MAX_ATTRIBUTES} attributes`);
  requireFreeName(name, others);
  return only(
    await tx<{ id: number }[]>`
      insert into attributes (product_type_id, name, kind, unit, position)
      select ${typeId}, ${name}, ${kind}, ${unit}, coalesce(max(position) + 1, 0)
      from attributes where product_type_id = ${typeId} returning id`,
  );
}

/** Once products have values for it, its kind can only widen from whole to decimal numbers. */
export async function changeAttribute(
  tx: Transaction,
  typeId: number,
  id: number,
  change: z.infer<typeof attributeChange>,
): Promise<void> {
  await lockRow(tx, 'product_types', typeId);
  const stored = await readAttribute(tx, typeId, id);
  const { name = stored.name, kind = stored.kind, unit } = change;
  const others = (await attributesOf(tx, typeId)).filter((other) => other.id !== id);
  if (name !== stored.name) requireFreeName(name, others);
  const keepsValues = kind === stored.kind || (stored.kind === 'integer' && kind === 'decimal');
  if (stored.products > 0 && !keepsValues)
    throw invalid('kind', `Products already have values for ${stored.name}. Add an attribute of the new kind instead`);
  await updateRow(tx, 'attributes', id, { name, kind, unit });
}

function requireFreeName(name: string, others: Attribute[]): void {
  if (others.some((other) => other.name.toLowerCase() === name.toLowerCase()))
    throw invalid('name', `This type already has an attribute called ${name}`);
}

export async function moveAttribute(tx: Transaction, typeId: number, id: number, place: number): Promise<void> {
  await lockRow(tx, 'product_types', typeId);
  await moveTo(tx, { table: 'attributes', where: tx`product_type_id = ${typeId}` }, id, place);
}

/** Every product loses its value for it. */
export async function removeAttribute(tx: Transaction, typeId: number, id: number): Promise<void> {
  await lockRow(tx, 'product_types', typeId);
  await tx`delete from attributes where id = ${id} and product_type_id = ${typeId}`;
}

export function attributesOf(sql: Sql, typeId: number | null): Promise<StoredAttribute[]> {
  return sql<StoredAttribute[]>`
    select id, name, kind, unit from attributes where product_type_id = ${typeId} order by position, id`;
}

/** `products` is how many have a value for it. */
export async function readAttribute(
  sql: Sql,
  typeId: number,
  id: number,
): Promise<StoredAttribute & { products: number }> {
  const [attribute] = await sql<(StoredAttribute & { products: number })[]>`
    select id, name, kind, unit, (select count(*) from attribute_values where attribute_id = a.id) as products
    from attributes a where id = ${id} and product_type_id = ${typeId}`;
  return found(attribute, 'The attribute');
}

const VALUES: Record<Attribute['kind'], { column: string; wanted: string; schema: z.ZodType }> = {
  text: { column: 'text_value', wanted: 'one line of at most 2000 characters', schema: optionalText('it', 2000) },
  integer: { column: 'number_value', wanted: 'a whole number', schema: z.int() },
  decimal: { column: 'number_value', wanted: 'a number, such as 7.25', schema: z.number() },
  date: { column: 'date_value', wanted: 'a date, such as 2030-12-31', schema: z.iso.date().regex(/^(?!0000)/) },
  boolean: { column: 'boolean_value', wanted: 'yes or no', schema: z.boolean() },
};

/** Gives a product its type, or none, and replaces its attributes with these values, by attribute name. */
export async function setAttributes(
  tx: Transaction,
  productId: number,
  typeId: number | null,
  values: Record<string, AttributeValue | null>,
): Promise<void> {
  // No attribute may change its kind between the check of a value and its saving.
  await tx`select 1 from product_types where id = ${typeId} for share`;
  const attributes = await attributesOf(tx, typeId);
  await tx`update products set product_type_id = ${typeId} where id = ${productId}`;
  await tx`delete from attribute_values where product_id = ${productId}`;
  for (const [name, value] of Object.entries(values)) {
    const attribute = attributes.find((known) => known.name === name);
    if (!attribute) throw invalid(`attributes.${name}`, `This type of product has no attribute ${name}`);
    if (value === null) continue;
    const { column, wanted, schema } = VALUES[attribute.kind];
    if (!schema.safeParse(value).success) throw invalid(`attributes.${name}`, `Give ${name} as ${wanted}`);
    await tx`insert into attribute_values ${tx({ productId, attributeId: attribute.id, [column]: value })}`;
  }
}

/** The attributes that a product has a value for, in order. */
export function valuesOf(sql: Sql, productId: number): Promise<(StoredAttribute & { value: AttributeValue })[]> {
  return sql<(StoredAttribute & { value: AttributeValue })[]>`
    select a.id, a.name, a.kind, a.unit,
      coalesce(to_json(text_value), to_json(number_value), to_json(date_value), to_json(boolean_value)) as value
    from attribute_values join attributes a on a.id = attribute_id
    where product_id = ${productId} order by a.position, a.id`;
}
