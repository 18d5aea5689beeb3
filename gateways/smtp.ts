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
    // The caller stores each message and decides when to try again.
    maxRequeues: 0,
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

/** Connects and signs in, without sending. Returns the server's reply if it refuses, and throws if there is none. */
export async function signInToSmtp(url: string): Promise<string | undefined> {
  // Otherwise a server that offers no sign-in would seem to have accepted it.
  const transport = createTransport({ url, ...TIMEOUTS, forceAuth: new URL(url).username !== '' });
  try {
    await transport.verify();
    return undefined;
  } catch (error) {
    if (error instanceof Error && 'code' in error && error.code === 'EAUTH') return failureOf(error).reason;
    throw error;
  } finally {
    transport.close();
  }
}
