/** Tells the doctor how its request reached the site. Only this shop's own site accepts the key in the path. */
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { isKeyFor, keyFor } from '../../shop/foundation/secrets.ts';
import { readShop, type Shop } from '../../shop/foundation/settings/settings.ts';
import { explainInText } from '../failure.ts';
import { param } from '../forms/forms.ts';
import type { Services } from '../services.ts';

const SUBJECT = 'doctor';

export const siteReply = z.object({
  /** Whoever connected, and to which port. */
  peer: z.string(),
  port: z.number(),
  /** The entries of `X-Forwarded-For`, and how many of them, from the last, the site believed. */
  forwardedFor: z.array(z.string()),
  believed: z.number(),
  /** Whether TRUST_PROXY is a number. */
  countsProxies: z.boolean(),
  usesSandbox: z.boolean(),
  sendsMail: z.boolean(),
});

export type SiteReply = z.infer<typeof siteReply>;

export function probePath(shop: Shop): string {
  return `/doctor/${keyFor(shop, SUBJECT)}`;
}

export async function doctorProbe(
  scope: FastifyInstance,
  { db, sandbox, sendsMail, countsProxies }: Services & Pick<SiteReply, 'countsProxies'>,
): Promise<void> {
  scope.setErrorHandler(explainInText);

  // It changes nothing. It is a POST so that no cache answers it, and to show that the proxy passes posts on.
  scope.post('/doctor/:key', { bodyLimit: 100 }, async (request, reply) => {
    if (!isKeyFor(await readShop(db), SUBJECT, param(request, 'key'))) return reply.code(404).send();
    const { socket, headers, ips = [] } = request;
    const forwardedFor = String(headers['x-forwarded-for'] ?? '')
      .split(',')
      .flatMap((entry) => entry.trim() || []);
    const connection = { peer: socket.remoteAddress ?? '', port: socket.localPort ?? 0 };
    const believed = Math.max(ips.length - 1, 0);
    return {
      ...connection,
      forwardedFor,
      believed,
      countsProxies,
      usesSandbox: Boolean(sandbox),
      sendsMail,
    } satisfies SiteReply;
  });
}
