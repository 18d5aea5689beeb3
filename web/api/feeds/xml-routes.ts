import type { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { ANY_ERROR } from '../problems.ts';

export const XML = 'application/xml; charset=utf-8';

interface Feed<Query> {
  /** Of its address and of its schema. */
  name: string;
  operationId: string;
  summary: string;
  query: z.ZodType<Query>;
  write(sql: Sql, query: NoInfer<Query>): Promise<Readable>;
}

export function serveFeed<Query>(area: FastifyInstance, db: Sql, feed: Feed<Query>): void {
  const { name, operationId, summary, query, write } = feed;
  const schema = {
    operationId,
    summary,
    description: 'Streamed. The token may also be sent as the password of HTTP Basic.',
    tags: ['feeds'],
    querystring: query,
    response: {
      200: { description: 'OK', content: { 'application/xml': { schema: xmlOf(name) } } },
      default: ANY_ERROR,
    },
  };
  area.get(`/feeds/${name}.xml`, { schema }, async (request, reply) =>
    reply.type(XML).send(await write(db, query.parse(request.query))),
  );
}

/** For the OpenAPI document only: a posted document is validated as it is read. */
export function xmlOf(schemaName: string): z.ZodType {
  const description = `XML, whose schema is at /api/v1/feeds/schemas/${schemaName}.xsd and needs no token`;
  return z.unknown().meta({ type: 'string', description });
}
