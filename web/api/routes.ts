import { STATUS_CODES } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from 'fastify';
import { z } from 'zod';
import type { Transaction } from '../../shop/foundation/database/connection.ts';
import type { Services } from '../services.ts';
import { commitOnce, type Effect, keyHeader } from './idempotency.ts';
import { ANY_ERROR } from './problems.ts';

interface Route<Params, Query, Body, Result> {
  operationId: string;
  summary: string;
  description?: string;
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  status?: 200 | 201;
  /** An allow-list: what it does not name is left out of the answer. */
  answer: z.ZodType<Result>;
}

type Input<Params, Query, Body> = { Params: Params; Querystring: Query; Body: Body };
type Handler<Params, Query, Body, Output> = (
  request: FastifyRequest<Input<Params, Query, Body>>,
) => Output | Promise<Output>;

type Action<Params, Query, Body, Result> = (
  tx: Transaction,
  request: FastifyRequest<Input<Params, Query, Body>>,
) => Promise<Result>;

const NOTHING = z.strictObject({});

/** How a resource adds its routes. Each is validated and documented, and each write honours `Idempotency-Key`. */
export class Routes {
  readonly #area: FastifyInstance;
  readonly #services: Services;

  constructor(area: FastifyInstance, services: Services) {
    this.#area = area;
    this.#services = services;
  }

  get<Params, Query, Result>(
    url: string,
    route: Route<Params, Query, unknown, Result>,
    read: Handler<Params, Query, unknown, NoInfer<Result>>,
  ): void {
    this.#area.get<Input<Params, Query, unknown>>(url, { schema: schemaOf(url, route) }, async (request) =>
      read(request),
    );
  }

  /** For an answer that is a file of this media type, which `send` puts in the reply. */
  file<Params>(
    url: string,
    { mediaType, ...route }: Omit<Route<Params, unknown, unknown, unknown>, 'answer'> & { mediaType: string },
    send: (request: FastifyRequest<Input<Params, unknown, unknown>>, reply: FastifyReply) => Promise<FastifyReply>,
  ): void {
    const answer = z.unknown().meta({ type: 'string', format: 'binary' });
    this.#area.get<Input<Params, unknown, unknown>>(
      url,
      { schema: schemaOf(url, { ...route, answer }, mediaType) },
      send,
    );
  }

  post<Params, Query, Body, Result>(
    url: string,
    route: Route<Params, Query, Body, Result>,
    act: Action<Params, Query, Body, NoInfer<Result>>,
  ): void {
    this.write('POST', url, route, (request) => (tx) => act(tx, request));
  }

  patch<Params, Query, Body, Result>(
    url: string,
    route: Route<Params, Query, Body, Result>,
    act: Action<Params, Query, Body, NoInfer<Result>>,
  ): void {
    this.write('PATCH', url, route, (request) => (tx) => act(tx, request));
  }

  /** For a write that must ask an outside service first: `prepare` runs before the transaction and returns its work. */
  write<Params, Query, Body, Result>(
    method: 'POST' | 'PATCH',
    url: string,
    route: Route<Params, Query, Body, Result>,
    prepare: Handler<Params, Query, Body, Effect<NoInfer<Result>>>,
  ): void {
    this.#area.route<Input<Params, Query, Body>>({
      method,
      url,
      schema: { ...schemaOf(url, route), body: route.body ?? NOTHING, headers: keyHeader },
      handler: async (request, reply) => {
        const { body, isReplay } = await commitOnce(this.#services, request, async () => {
          const effect = await prepare(request);
          return async (tx) => JSON.stringify(route.answer.parse(await effect(tx)));
        });
        if (isReplay) reply.header('idempotent-replayed', 'true');
        return reply
          .code(route.status ?? 200)
          .type('application/json')
          .send(body);
      },
    });
  }
}

function schemaOf(
  url: string,
  route: Route<unknown, unknown, unknown, unknown>,
  mediaType = 'application/json',
): FastifySchema {
  const { operationId, summary, description, params, query = NOTHING, status = 200, answer } = route;
  return {
    operationId,
    summary,
    description,
    tags: url.split('/').slice(1, 2),
    ...(params && { params }),
    querystring: query,
    response: {
      [status]: { description: STATUS_CODES[status], content: { [mediaType]: { schema: answer } } },
      default: ANY_ERROR,
    },
  };
}
