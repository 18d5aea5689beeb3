import type { FastifyInstance, FastifyRequest } from 'fastify';

export const MAX_BODY_MEBIBYTES = 4;

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** Reads bodies as JSON and nothing else. No body at all, whatever its declared type, counts as `{}`. */
export function acceptOnlyJson(scope: FastifyInstance): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', { parseAs: 'buffer', bodyLimit: MAX_BODY_MEBIBYTES * 2 ** 20 }, readJson);
  scope.addHook('preValidation', async (request) => {
    if (request.body === undefined) request.body = {};
  });
}

async function readJson(request: FastifyRequest, body: Buffer): Promise<unknown> {
  if (body.length === 0) return undefined;
  const type = request.headers['content-type'] ?? 'none';
  if (!/^application\/(merge-patch\+)?json\s*(;|$)/i.test(type)) {
    throw unreadable(415, `Send the body with "Content-Type: application/json". Its type was ${type}.`);
  }
  try {
    return JSON.parse(UTF8.decode(body));
  } catch (error) {
    throw unreadable(400, `The body is not valid JSON: ${error instanceof SyntaxError ? error.message : 'not UTF-8'}.`);
  }
}

function unreadable(statusCode: number, message: string): Error {
  return Object.assign(new Error(message), { statusCode });
}
