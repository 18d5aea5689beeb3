import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';

/** Serves, to anyone, a document made from the schemas of the routes that are added after this. */
export async function serveOpenApi(scope: FastifyInstance): Promise<void> {
  await scope.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'Waybill',
        version: '1',
        description: "Runs a drop-ship shop. Amounts are whole numbers of the currency's minor units: 1250 is 12.50.",
      },
      servers: [{ url: scope.prefix }],
      components: {
        securitySchemes: {
          ownerToken: { type: 'http', scheme: 'bearer', description: 'From `waybill token --owner`' },
          supplierToken: { type: 'http', scheme: 'bearer', description: 'From `waybill token --supplier ID`' },
          scopedToken: { type: 'http', scheme: 'bearer', description: 'From `waybill token --scope NAME`' },
        },
      },
    },
    transform: jsonSchemaTransform,
    transformObject: (document) => withoutUnusedSchemas(jsonSchemaTransformObject(document)),
  });
  scope.get('/openapi.json', { schema: { hide: true } }, () => scope.swagger());
}

/** Each named schema comes in two forms, for requests and for answers, and most are used in only one. */
function withoutUnusedSchemas<Document extends { paths?: object; components?: { schemas?: Record<string, unknown> } }>(
  document: Document,
): Document {
  const schemas = document.components?.schemas ?? {};
  const used = new Set(referencesIn(document.paths));
  // A set's loop also visits what is added on the way.
  for (const name of used) for (const inner of referencesIn(schemas[name])) used.add(inner);
  const kept = Object.fromEntries(Object.entries(schemas).filter(([name]) => used.has(name)));
  return { ...document, components: { ...document.components, schemas: kept } };
}

function referencesIn(value: unknown = {}): string[] {
  return JSON.stringify(value).match(/(?<="#\/components\/schemas\/)[^"]+/g) ?? [];
}
