import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { type Plan, planOrders, takeOrders } from '../../../shop/exchange/order-files/import.ts';
import {
  discardOrderImport,
  findOrderImport,
  keepOrderImport,
  readOrderImport,
} from '../../../shop/exchange/order-files/previews.ts';
import { MAX_ORDER_FILE_MEGABYTES, readOrderFile } from '../../../shop/exchange/order-files/read.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { settingsSchema } from '../../../shop/foundation/settings/settings.ts';
import { totalOf } from '../../../shop/orders/paid-orders/amounts.ts';
import { channelName, channelNamed, listChannels } from '../../../shop/orders/paid-orders/channels.ts';
import { reasonsToExpect } from '../../../shop/orders/paid-orders/forecast.ts';
import { userOf } from '../../access/session.ts';
import { type Form, formOf, idParam, submit } from '../../forms/forms.ts';
import { acceptUploads, uploaded } from '../../forms/uploads.ts';
import { filledIn } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

/** Of each kind, in a preview. */
const SHOWN = 100;
/** How long one press of the button works for, well within a proxy's patience. */
const MAX_TAKING_MS = 20_000;

const choices = z.object({ channel: channelName, locale: settingsSchema.shape.locale.optional() });

export async function orderImports(section: FastifyInstance, { db }: Services): Promise<void> {
  acceptUploads(section, { megabytes: MAX_ORDER_FILE_MEGABYTES });

  async function showForm(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const view = { form, channels: await listChannels(db), megabytes: MAX_ORDER_FILE_MEGABYTES };
    return page(reply, 'office/order-imports/upload', view);
  }

  section.get('/', (_request, reply) => showForm(reply, formOf()));

  section.post('/', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const { channel, locale } = parse(choices, filledIn(values));
        const { name, path } = uploaded(request, 'file');
        const content = await readOrderFile(path, request.shop, { locale });
        return redirect(
          reply,
          `${section.prefix}/${await keepOrderImport(db, { channelName: channel, fileName: name, content })}`,
        );
      },
      (form) => showForm(reply, form),
    ),
  );

  section.get('/:id', async ({ shop }, reply) => {
    const upload = await readOrderImport(db, idParam(reply.request));
    const [channel, plans] = await Promise.all([
      channelNamed(db, upload.channelName),
      planOrders(db, upload.channelName, upload.content.orders),
    ]);
    const having = (wanted: Plan['outcome']): Plan[] => plans.filter(({ outcome }) => outcome === wanted);
    const orders = [];
    for (const { report } of having('created').slice(0, SHOWN)) {
      const total = formatFor({ ...shop, currency: report.currency }).money(totalOf(report));
      orders.push({ ...report, total, reasons: await reasonsToExpect(db, shop, channel?.id, report) });
    }
    const [created, stopped, skipped] = [having('created').length, having('stopped'), having('skipped')];
    return page(reply, 'office/order-imports/preview', {
      upload,
      isNew: !channel,
      orders,
      created,
      stopped,
      skipped,
      shown: SHOWN,
    });
  });

  section.post('/:id/confirmation', async (request, reply) => {
    const upload = await findOrderImport(db, idParam(request));
    if (!upload) return redirect(reply, '/office/orders', 'That file has already been imported or discarded.');
    const [until, done] = [Date.now() + MAX_TAKING_MS, { created: 0, stopped: 0, skipped: 0 }];
    for await (const { outcome } of takeOrders(
      db,
      actorOf(userOf(request)),
      upload.channelName,
      upload.content.orders,
    )) {
      done[outcome] += 1;
      if (outcome !== 'skipped' && Date.now() > until)
        return redirect(
          reply,
          `${section.prefix}/${upload.id}`,
          `Orders taken so far: ${done.created}. Take the rest below.`,
          'warning',
        );
    }
    await discardOrderImport(db, upload.id);
    const channel = await channelNamed(db, upload.channelName);
    const stopped = done.stopped > 0 ? ` Cancelled or refunded: ${done.stopped}.` : '';
    const notice = `Orders taken: ${done.created}.${stopped} Any that need you are on the attention list.`;
    return redirect(reply, `/office/orders${channel ? `?channelId=${channel.id}` : ''}`, notice);
  });

  section.post('/:id/discarding', async (request, reply) => {
    await discardOrderImport(db, idParam(request));
    return redirect(reply, section.prefix, 'The file is discarded.');
  });
}
