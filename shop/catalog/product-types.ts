import { z } from 'zod';
import { only, type Sql, type Transaction } from '../database/connection.ts';
import { invalid } from '../refusal.ts';

export interface Attribute {
  name: string;
  kind: 'text' | 'integer' | 'decimal' | 'date' | 'boolean';
  unit?: string;
}

/** A date is `YYYY-MM-DD`. */
export type AttributeValue = string | number | boolean;

const KINDS: Record<Attribute['kind'], { column: string; wanted: string; accepts(value: AttributeValue): boolean }> = {
  text: { column: 'text_value', wanted: 'text', accepts: (value) => typeof value === 'string' },
  integer: { column: 'number_value', wanted: 'a whole number', accepts: Number.isSafeInteger },
  decimal: { column: 'number_value', wanted: 'a number', accepts: Number.isFinite },
  date: { column: 'date_value', wanted: 'a date', accepts: (value) => z.iso.date().safeParse(value).success },
  boolean: { column: 'boolean_value', wanted: 'yes or no', accepts: (value) => typeof value === 'boolean' },
};

/** Adds a type of product, whose attributes are shown in the order given. */
export async function createProductType(
  tx: Transaction,
  name: string,
  attributes: Attribute[],
): Promise<{ id: number }> {
  const type = only(await tx<{ id: number }[]>`insert into product_types (name) values (${name}) returning id`);
  for (const [position, attribute] of attributes.entries()) {
    await tx`insert into attributes ${tx({ ...attribute, productTypeId: type.id, position })}`;
  }
  return type;
}

/** Gives a product its type, and replaces its attributes with these values, by attribute name. */
export async function setAttributes(
  tx: Transaction,
  productId: number,
  typeId: number,
  values: Record<string, AttributeValue>,
): Promise<void> {
  const attributes = await attributesOf(tx, typeId);
  await tx`update products set product_type_id = ${typeId} where id = ${productId}`;
  await tx`delete from attribute_values where product_id = ${productId}`;
  for (const [name, value] of Object.entries(values)) {
    const attribute = attributes.find((known) => known.name === name);
    if (!attribute) throw invalid(`attributes.${name}`, `This type of product has no attribute ${name}`);
    const { column, wanted, accepts } = KINDS[attribute.kind];
    if (!accepts(value)) throw invalid(`attributes.${name}`, `Give ${name} as ${wanted}`);
    await tx`insert into attribute_values ${tx({ productId, attributeId: attribute.id, [column]: value })}`;
  }
}

function attributesOf(sql: Sql, typeId: number): Promise<(Attribute & { id: number })[]> {
  return sql<(Attribute & { id: number })[]>`select id, name, kind from attributes where product_type_id = ${typeId}`;
}
