import { createTransport } from 'nodemailer';

export interface MailMessage {
  /** Stays the same when a message is sent again, so that mail programs can tell a repeat. */
  messageId: string;
  from: { name: string; address: string };
  to: string;
  subject: string;
  text: string;
  html: string;
  headers?: Record<string, string> | undefined;
}

export type Delivery = { status: 'sent' } | { status: 'rejected'; reason: string };

export interface Smtp {
  /**
   * A permanent rejection of the recipient or the message is returned. Any failure that is temporary or fixable throws.
   */
  send(message: MailMessage): Promise<Delivery>;
  close(): void;
}

/** Replies that blame our sign-in, our sender or our right to relay. Many servers hold them back until RCPT TO. */
const OUR_FAULT = /^53[0458]|\b5\.1\.[78]\b|\brelay|\bsender\b|\bauthenticat|\bnot verified\b|\bsending (quota|limit)/i;

export function openSmtp(url: string): Smtp {
  if (!/^smtps?:\/\/./i.test(url))
    throw new Error('SMTP_URL must look like smtp://user:password@host:587 or smtps://…');
  const transport = createTransport({
    url,
    pool: true,
    maxConnections: 4,
    // The caller stores each message and decides when to try again.
    maxRequeues: 0,
    dnsTimeout: 5_000,
    connectionTimeout: 5_000,
    greetingTimeout: 10_000,
    socketTimeout: 20_000,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  return {
    async send({ to, ...message }: MailMessage): Promise<Delivery> {
      try {
        // As an object, an address with a comma in it cannot turn into two recipients.
        await transport.sendMail({ ...message, to: { name: '', address: to } });
        return { status: 'sent' };
      } catch (error) {
        const reason = permanentRejection(error);
        if (reason === undefined) throw error;
        return { status: 'rejected', reason };
      }
    },
    close: () => transport.close(),
  };
}

function permanentRejection(error: unknown): string | undefined {
  if (!(error instanceof Error && 'command' in error)) return undefined;
  const response = 'response' in error && typeof error.response === 'string' ? error.response : undefined;
  // nodemailer refuses these itself, before the server is asked.
  if (response === undefined) {
    return /^(No recipients|Invalid recipient|Message size)/.test(error.message) ? error.message : undefined;
  }
  const aboutThisMessage = error.command === 'RCPT TO' || error.command === 'DATA';
  const withoutAddresses = response.replace(/\S+@\S+/g, '');
  return aboutThisMessage && response.startsWith('5') && !OUR_FAULT.test(withoutAddresses) ? response : undefined;
}
