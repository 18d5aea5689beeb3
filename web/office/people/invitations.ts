import type { FastifyReply } from 'fastify';
import { redirect } from '../../rendering/notice.ts';
import type { Services } from '../../services.ts';

/** Ends a post that has written a password link. Without a mail server, it leads to where the link can be read. */
export function announceLink(reply: FastifyReply, { sendsMail }: Services, to: string, back: string): FastifyReply {
  return sendsMail
    ? redirect(reply, back, `A link to set a password is on its way to ${to}.`)
    : redirect(reply, '/office/mail', `This shop sends no mail. Pass on the link in the message to ${to}.`, 'warning');
}
