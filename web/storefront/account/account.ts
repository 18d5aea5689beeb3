import type { FastifyInstance } from 'fastify';
import { askToSignIn } from '../../access/sign-in.ts';
import type { Services } from '../../services.ts';
import { addressPages } from './addresses.ts';
import { associatePages } from './associate.ts';
import { cardPages } from './cards.ts';
import { detailPages } from './details.ts';
import { emailLinkPages, emailPages } from './email.ts';
import { historyPages } from './history.ts';
import { signInPages } from './sign-in.ts';

/** Everything under /account. Only the sign-in pages and mailed links are outside the guard. */
export async function account(area: FastifyInstance, services: Services): Promise<void> {
  area.addHook('onRequest', async (_request, reply) => {
    reply.header('cache-control', 'no-store');
  });

  signInPages(area, services);
  area.register((links) => emailLinkPages(links, services));
  area.register(async (guarded) => {
    guarded.addHook('onRequest', async (request, reply) =>
      request.customer ? undefined : askToSignIn(reply, 'account'),
    );
    historyPages(guarded, services);
    addressPages(guarded, services);
    cardPages(guarded, services);
    associatePages(guarded, services);
    detailPages(guarded, services);
    emailPages(guarded, services);
  });
}
