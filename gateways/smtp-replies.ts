/**
 * Decides whom a mail server's refusal is about. The reply's code does not say: servers answer 550 or 554 both for an
 * unknown recipient and for a sender whom they will not serve. So only a refusal that is recognisably about one
 * message is final. Any other is taken to be about the shop, and the message is kept.
 */

export type Failure =
  | { status: 'rejected'; reason: string }
  | { status: 'waiting'; reason: string; serverFault: 'refusal' | 'outage' | null };

/** Microsoft answers "5.4.1 Access denied" for a recipient who does not exist. */
const UNKNOWN_RECIPIENT =
  /^\d+[ -]5\.1\.(1|2|3|6|10)\b|\b5\.4\.1 recipient address rejected|user unknown|unknown user|no such (user|mailbox)/i;

const FULL_MAILBOX = /^\d+[ -][45]\.2\.2\b/;

/** The shop's sign-in, sender, quota or right to relay. Many servers hold these back until RCPT TO. */
const SHOP_CODES = /^(53[0458]|421)|^\d+[ -][45]\.(1\.[78]|4\.5)\b/;
const SHOP_WORDS =
  /\brelay|\bsender\b|send ?as|authenticat|not verified|quota|(sending|daily|hourly|rate) limit|limit exceeded|too many|throttl|access denied|suspended|outbound/i;

/** The class for security and policy. */
const POLICY = /^\d+[ -]5\.7\.\d/;

/** Its size or its content. */
const BAD_MESSAGE = /^\d+[ -]5\.(3\.4|2\.3|6\.\d+)\b|too (large|big)|message size|\bspam\b|\bvirus\b/i;

/** What an error from nodemailer means for the message. */
export function failureOf(error: unknown): Failure {
  if (!(error instanceof Error)) return { status: 'waiting', reason: String(error), serverFault: 'outage' };
  const reply = 'response' in error && typeof error.response === 'string' ? error.response : '';
  if (!/^[45]\d\d/.test(reply)) {
    if (error.message.startsWith('Reached maximum number of retries')) {
      return { status: 'waiting', reason: 'The mail server hung up without an answer', serverFault: 'outage' };
    }
    // nodemailer refuses these itself, before the server is asked.
    return /^(No recipients|Invalid recipient|Message size)/.test(error.message)
      ? { status: 'rejected', reason: error.message }
      : { status: 'waiting', reason: error.message, serverFault: 'outage' };
  }
  const isPermanent = reply.startsWith('5');
  // An address may hold any of the words that are looked for.
  const text = reply.slice(0, 1000).replace(/\S+@\S+/g, '');
  if (!isAboutMessage('command' in error ? error.command : undefined, text)) {
    return { status: 'waiting', reason: reply, serverFault: isPermanent ? 'refusal' : 'outage' };
  }
  return isPermanent ? { status: 'rejected', reason: reply } : { status: 'waiting', reason: reply, serverFault: null };
}

function isAboutMessage(command: unknown, reply: string): boolean {
  if (command !== 'RCPT TO' && command !== 'DATA') return false;
  if (UNKNOWN_RECIPIENT.test(reply) && !/\bsender\b/i.test(reply)) return true;
  // After DATA, Microsoft uses the same code for the sender's own mailbox.
  if (command === 'RCPT TO' && FULL_MAILBOX.test(reply)) return true;
  if (SHOP_CODES.test(reply) || SHOP_WORDS.test(reply)) return false;
  return command === 'RCPT TO' ? !POLICY.test(reply) : BAD_MESSAGE.test(reply);
}
