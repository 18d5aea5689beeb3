import type { FastifyInstance } from 'fastify';
import { dismissLoss } from '../../shop/catalog/losses/loss-making-offers.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';
import { dismissMail, sendAgain } from '../../shop/foundation/mail/attention.ts';
import { dismissHeldMail, retryHeldMail } from '../../shop/foundation/mail/server-faults.ts';
import type { Shop } from '../../shop/foundation/settings/settings.ts';
import { readAttention, retryQueue } from '../../shop/operations/attention/attention.ts';
import { idParam, param, submit } from '../forms/forms.ts';
import { redirect } from '../rendering/notice.ts';
import { page } from '../rendering/pages.ts';
import type { Services } from '../services.ts';

export const ATTENTION = '/office/attention';

export async function attention(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (request, reply) => page(reply, 'office/attention', await readAttention(db, request.shop)));

  section.post('/queues/:table/retry', async (request, reply) => {
    await retryQueue(db, param(request, 'table'));
    return redirect(reply, ATTENTION, 'They are being tried again. Whatever fails again stays on this list.');
  });

  section.post('/offers/:id/dismissal', async (request, reply) => {
    await dismissLoss(db, idParam(request));
    return redirect(reply, ATTENTION, 'The offer is off this list, unless its cost rises again.');
  });

  section.post('/mail-server/retry', async (_request, reply) => {
    await retryHeldMail(db);
    return redirect(reply, ATTENTION, 'The mail is being tried again. It leaves this list once it is sent.');
  });

  section.post('/mail-server/dismissal', async (_request, reply) => {
    await dismissHeldMail(db);
    return redirect(reply, ATTENTION, 'The mail is off this list, and is still being tried.');
  });

  section.post('/mail/:id/retry', (request, reply) =>
    submit(
      reply,
      () => sendAgain(db, idParam(request)).then(() => redirect(reply, ATTENTION, 'The message will be sent again.')),
      async ({ problems }) => redirect(reply, ATTENTION, problems[0]?.message, 'warning'),
    ),
  );

  section.post('/mail/:id/dismissal', async (request, reply) => {
    await dismissMail(db, idParam(request));
    return redirect(reply, ATTENTION, 'The message is off this list. It is still under Mail.');
  });
}

export async function countAttention(sql: Sql, shop: Shop): Promise<string | undefined> {
  const { items, hasMore } = await readAttention(sql, shop);
  return items.length > 0 ? `${items.length}${hasMore ? '+' : ''}` : undefined;
}
