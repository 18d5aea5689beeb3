import type { FastifyInstance, FastifyReply } from 'fastify';
import { listMail, mailFilter, readMail } from '../../../shop/foundation/mail/mailbox.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { invoiceAttachedTo } from '../../../shop/orders/invoices/invoice.ts';
import { userOf } from '../../access/session.ts';
import { formOf, idParam, submit } from '../../forms/forms.ts';
import { filledIn, listOf } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const POLICY = 'content-security-policy';

/**
 * Mail needs inline styles, which the site's policy forbids. So it is sandboxed instead: no origin, no scripts and no
 * forms.
 */
const MESSAGE_POLICY = [
  'sandbox allow-popups allow-popups-to-escape-sandbox',
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  "img-src 'self' data:",
  "frame-ancestors 'self'",
].join('; ');

export async function mail(section: FastifyInstance, { db, sendsMail }: Services): Promise<void> {
  section.get('/', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const filter = parse(mailFilter, filledIn(values));
        const list = await listOf(request, (wanted) => listMail(db, userOf(request), filter, wanted));
        return page(reply, 'office/mail', { list, sendsMail, form: formOf(filter) });
      },
      (form) => page(reply, 'office/mail', { sendsMail, form }),
    ),
  );

  section.get('/:id', async (request, reply) => {
    const message = await readMail(db, userOf(request), idParam(request));
    allowMessageFrame(reply);
    const attached = await invoiceAttachedTo(db, message);
    return page(reply, 'office/message', { message, attachedNumber: attached?.number });
  });

  section.get('/:id/html', async (request, reply) => {
    const { htmlBody } = await readMail(db, userOf(request), idParam(request));
    return sendMessageHtml(reply, htmlBody);
  });
}

export function allowMessageFrame(reply: FastifyReply): void {
  reply.header(POLICY, `${reply.getHeader(POLICY)};frame-src 'self'`);
}

/** The shop's pages refuse to be framed, so a link in the message must open a tab of its own. */
export function sendMessageHtml(reply: FastifyReply, html: string): FastifyReply {
  return reply.header(POLICY, MESSAGE_POLICY).type('text/html; charset=utf-8').send(`${html}<base target="_blank">`);
}
