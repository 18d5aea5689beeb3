/** The OpenAPI document, arranged for reading. */
import { z } from 'zod';
import { type Field, fieldOf, fieldsOf, type Schema, type Schemas } from './fields.ts';

const schema = z.custom<Schema>((value) => typeof value === 'object');
const content = z.record(z.string(), z.object({ schema: schema.default({}) })).default({});

const operation = z.object({
  operationId: z.string(),
  summary: z.string(),
  description: z.string().optional(),
  security: z.array(z.record(z.string(), z.array(z.string()))).default([]),
  parameters: z
    .array(
      z.object({
        name: z.string(),
        in: z.string(),
        required: z.boolean().default(false),
        description: z.string().optional(),
        schema: schema.default({}),
      }),
    )
    .default([]),
  requestBody: z.object({ content }).optional(),
  responses: z.record(z.string(), z.object({ content })),
});

const openApi = z.object({
  paths: z.record(z.string(), z.record(z.string(), operation)),
  components: z.object({ schemas: z.record(z.string(), schema) }),
});

interface Payload {
  type: string;
  fields: Field[];
}

export interface Operation {
  id: string;
  method: string;
  path: string;
  summary: string;
  description: string | undefined;
  tokens: string[];
  query: Field[];
  bodies: Payload[];
  answers: (Payload & { status: string })[];
}

export interface DocsTopic {
  slug: string;
  name: string;
  operations: Operation[];
}

/** Groups the routes into topics by the first segment of their paths. */
export function topicsOf(document: unknown): DocsTopic[] {
  const { paths, components } = openApi.parse(document);
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, given]) => operationOf(method, path, given, components.schemas)),
  );
  const slugOf = ({ path }: Operation): string => path.split('/')[1] ?? '';
  return [...new Set(operations.map(slugOf))].sort().map((slug) => ({
    slug,
    name: slug.replace(/^./, (first) => first.toUpperCase()).replaceAll('-', ' '),
    operations: operations.filter((one) => slugOf(one) === slug),
  }));
}

function operationOf(method: string, path: string, given: z.infer<typeof operation>, schemas: Schemas): Operation {
  const payloadsOf = (types: z.infer<typeof content>): Payload[] =>
    Object.entries(types).map(([type, { schema }]) => ({ type, fields: fieldsOf(schema, schemas) }));
  return {
    id: given.operationId,
    method: method.toUpperCase(),
    path,
    summary: given.summary,
    description: given.description,
    tokens: given.security
      .flatMap((way) => Object.entries(way))
      .map(([name, [scope]]) => (scope ? `scope ${scope}` : name.replace('Token', ''))),
    query: given.parameters
      .filter((parameter) => parameter.in === 'query')
      .map(({ name, description, schema, required }) => fieldOf(name, { description, ...schema }, schemas, required)),
    bodies: payloadsOf(given.requestBody?.content ?? {}),
    answers: Object.entries(given.responses)
      .filter(([status]) => status !== 'default')
      .flatMap(([status, { content }]) => payloadsOf(content).map((payload) => ({ status, ...payload }))),
  };
}
