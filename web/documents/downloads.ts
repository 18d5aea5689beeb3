import type { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';

/** Streams what `writeCsv` makes as a file to save. `name` has no extension. */
export function sendCsv(reply: FastifyReply, name: string, csv: Readable): FastifyReply {
  return asFile(reply, name, 'csv').type('text/csv; charset=utf-8').send(csv);
}

export function sendXlsx(reply: FastifyReply, name: string, xlsx: Readable): FastifyReply {
  return asFile(reply, name, 'xlsx')
    .type('application/vnd.openxmlformats-officedocument.spreadsheetml.sheet')
    .send(xlsx);
}

export function sendPdf(reply: FastifyReply, name: string, pdf: Buffer): FastifyReply {
  return asFile(reply, name, 'pdf').type('application/pdf').send(pdf);
}

function asFile(reply: FastifyReply, name: string, extension: string): FastifyReply {
  return reply.header('content-disposition', `attachment; filename="${name.replace(/[^\w-]+/g, '-')}.${extension}"`);
}

/** Sends data as a file to save, laid out for a person to read. */
export function sendJson(reply: FastifyReply, name: string, data: object): FastifyReply {
  reply.type('application/json; charset=utf-8').header('content-disposition', `attachment; filename="${name}.json"`);
  return reply.send(JSON.stringify(data, null, 2));
}
