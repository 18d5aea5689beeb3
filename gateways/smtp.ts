import { Readable } from 'node:stream';
import { createTransport } from 'nodemailer';
import { type Failure, failureOf } from './smtp-replies.ts';

export interface MailMessage {
  /** Stays the same when a message is sent again, so that mail programs can tell a repeat. */
  messageId: string;
  from: { name: string; address: string };
  to: string;
  subject: string;
  text: string;
  html: string;
  headers?: Record<string, string> | undefined;
  attachments?: { filename: string; content: Buffer }[];
}

export interface Smtp {
  /** Never throws. A failure says whether the message is worth trying again. */
  send(message: MailMessage): Promise<{ status: 'sent' } | Failure>;
  close(): void;
}

/** How many messages are sent side by side. Any more would use up their time waiting for a connection. */
export const SMTP_CONNECTIONS = 4;

/** For a whole message, since a server that trickles its reply trips no other limit. Shorter than the queue's lease. */
const SEND_TIMEOUT_MS = 25_000;

const TIMEOUTS = { dnsTimeout: 5_000, connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 20_000 };

export function openSmtp(url: string, timeoutMs = SEND_TIMEOUT_MS): Smtp {
  if (!/^smtps?:\/\/./i.test(url))
    throw new Error('SMTP_URL must look like smtp://user:password@host:587 or smtps://…');
  const transport = createTransport({
    url,
    ...TIMEOUTS,
    pool: true,
    maxConnections: SMTP_CONNECTIONS,
    // When a server hangs up on a used connection, nodemailer drops its reply. A message that has not begun to go out
    // moves on, at worst past every used connection to a new one. The caller decides on any other retry.
    maxRequeues: SMTP_CONNECTIONS,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  return {
    async send({ to, ...message }) {
      const signal = AbortSignal.timeout(timeoutMs);
      try {
        // As an object, an address with a comma in it cannot turn into two recipients.
        await transport.sendMail({ ...message, to: { name: '', address: to }, signal });
        return { status: 'sent' };
      } catch (error) {
        return failureOf(signal.aborted ? `No whole answer came in ${timeoutMs / 1000} seconds` : error);
      }
    },
    close: () => transport.close(),
  };
}

export interface SmtpRefusal {
  of: 'sign-in' | 'mail';
  reply: string;
}

/**
 * Signs in and begins a message from `address` to itself, since many servers refuse nothing before they have a
 * recipient. It hangs up when asked for the content, so nothing is sent. Throws if the server cannot be used at all.
 */
export async function trySmtp(url: string, address: string): Promise<SmtpRefusal | undefined> {
  // Otherwise a server that offers no sign-in would seem to have accepted it.
  const transport = createTransport({ url, ...TIMEOUTS, forceAuth: new URL(url).username !== '' });
  let isAccepted = false;
  transport.use('stream', ({ message }, done) => {
    message.createReadStream = () =>
      new Readable({
        read() {
          isAccepted = true;
          this.destroy(new Error('The trial is over'));
        },
      });
    done();
  });
  try {
    await transport.sendMail({ from: { name: '', address }, to: { name: '', address } });
    return undefined;
  } catch (error) {
    if (isAccepted) return undefined;
    const code = error instanceof Error && 'code' in error ? error.code : undefined;
    const failure = failureOf(error);
    if (code === 'EAUTH') return { of: 'sign-in', reply: failure.reason };
    if (code !== 'EENVELOPE') throw error;
    // A shop may well send from an address that takes no mail.
    const isAboutRecipient = failure.status === 'rejected' || failure.serverFault === null;
    return isAboutRecipient ? undefined : { of: 'mail', reply: failure.reason };
  } finally {
    transport.close();
  }
}
