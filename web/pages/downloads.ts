import type { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';

/** Streams what `writeCsv` makes as a file to save. `name` has no extension. */
export function sendCsv(reply: FastifyReply, name: string, csv: Readable): FastifyReply {
  const disposition = `attachment; filename="${name.replace(/[^\w-]+/g, '-')}.csv"`;
  return reply.type('text/csv; charset=utf-8').header('content-disposition', disposition).send(csv);
}

/** Sends data as a file to save, laid out for a person to read. */
export function sendJson(reply: FastifyReply, name: string, data: object): FastifyReply {
  reply.type('application/json; charset=utf-8').header('content-disposition', `attachment; filename="${name}.json"`);
  return reply.send(JSON.stringify(data, null, 2));
}
