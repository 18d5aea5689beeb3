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
    transformObject: jsonSchemaTransformObject,
  });
  scope.get('/openapi.json', { schema: { hide: true } }, () => scope.swagger());
}
