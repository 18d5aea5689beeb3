/** Lays a JSON schema out as rows, one for each field at any depth. */
import type { z } from 'zod';

export type Schema = z.core.JSONSchema.JSONSchema;
export type Schemas = Record<string, Schema>;

export interface Field {
  /** Its path, such as `variants[].price`. */
  name: string;
  type: string;
  isRequired: boolean;
  description: string;
}

export function fieldsOf(given: Schema, schemas: Schemas, path = '', above: Schema[] = []): Field[] {
  return choicesOf(given, schemas).flatMap((schema) => {
    if (above.includes(schema)) return [];
    const trail = [...above, schema];
    if (isSchema(schema.items)) return fieldsOf(schema.items, schemas, `${path}[]`, trail);
    return Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => {
      if (!isSchema(inner)) return [];
      const name = path ? `${path}.${key}` : key;
      const field = fieldOf(name, inner, schemas, schema.required?.includes(key) ?? false);
      return [field, ...fieldsOf(inner, schemas, name, trail)];
    });
  });
}

export function fieldOf(name: string, schema: Schema, schemas: Schemas, isRequired: boolean): Field {
  const choices = choicesOf(schema, schemas);
  const described = [schema, ...choices].find(({ description }) => description)?.description;
  const usual = schema.default === undefined ? undefined : `Left out: ${JSON.stringify(schema.default)}`;
  const description = [described, ...choices.map(limitOf), usual].filter(Boolean).join('. ');
  return { name, type: typeOf(schema, schemas), isRequired, description };
}

/** What a value may be, with references followed and unions opened. */
function choicesOf(schema: Schema, schemas: Schemas): Schema[] {
  const named = schemas[schema.$ref?.split('/').at(-1) ?? ''];
  return (named ? [named] : (schema.anyOf ?? schema.oneOf))?.flatMap((one) => choicesOf(one, schemas)) ?? [schema];
}

function typeOf(schema: Schema, schemas: Schemas): string {
  const types = choicesOf(schema, schemas).flatMap(({ type = 'anything', format, items }) =>
    isSchema(items) ? `list of ${typeOf(items, schemas)}` : (format ?? type),
  );
  return [...new Set(types)].join(' or ');
}

function limitOf(schema: Schema): string | undefined {
  const { minimum = 0, maximum, maxLength, maxItems } = schema;
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (values) return `${values.length > 1 ? 'One of' : 'Only'} ${values.map((value) => `\`${value}\``).join(', ')}`;
  if (maximum !== undefined && maximum < Number.MAX_SAFE_INTEGER) return `From ${minimum} to ${maximum}`;
  if (maxLength) return `At most ${maxLength} characters`;
  return maxItems ? `At most ${maxItems}` : undefined;
}

function isSchema(value: Schema['items']): value is Schema {
  return typeof value === 'object' && !Array.isArray(value);
}
