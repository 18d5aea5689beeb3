import type { FastifyInstance, FastifyRequest } from 'fastify';

export const MAX_BODY_MEBIBYTES = 4;
/** Room for a product with 2,048 variants that have 16 offers each. */
export const MAX_JSON_VALUES = 250_000;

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
  if (countValues(body) > MAX_JSON_VALUES) {
    throw unreadable(413, `Send a body of at most ${MAX_JSON_VALUES} values, counting each field and item of a list.`);
  }
  try {
    return JSON.parse(UTF8.decode(body));
  } catch (error) {
    throw unreadable(400, `The body is not valid JSON: ${error instanceof SyntaxError ? error.message : 'not UTF-8'}.`);
  }
}

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, OPEN_OBJECT] = Buffer.from('"\\,[{');

/** Counts without parsing: every value but the outermost follows a comma or an opening bracket. */
export function countValues(json: Buffer): number {
  let count = 1;
  let isInString = false;
  for (let i = 0; i < json.length; i++) {
    const byte = json[i];
    if (byte === QUOTE) isInString = !isInString;
    else if (isInString && byte === BACKSLASH) i++;
    else if (!isInString && (byte === COMMA || byte === OPEN_LIST || byte === OPEN_OBJECT)) count++;
  }
  return count;
}

function unreadable(statusCode: number, message: string): Error {
  return Object.assign(new Error(message), { statusCode });
}
