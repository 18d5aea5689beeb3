import { signInToSmtp } from '../../gateways/smtp.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';
import { findHeldMail } from '../../shop/foundation/mail/server-faults.ts';
import { type Finding, failed, ok, sentenceFor, warning } from './findings.ts';
import { type DoctorSettings, takesRealMoney } from './settings.ts';

/** Some servers refuse a sender only once they have a whole message. This sends none, so it looks at real mail. */
export async function checkMail(settings: DoctorSettings, sql: Sql | undefined): Promise<Finding> {
  if (!settings.smtpUrl) {
    return (takesRealMoney(settings) ? failed : warning)(
      'No mail is sent, so customers and suppliers hear nothing.',
      'Set SMTP_URL, like smtps://user:password@host.',
    );
  }
  const { host, username } = new URL(settings.smtpUrl);
  const refusal = await signInToSmtp(settings.smtpUrl).catch((error: unknown) => {
    throw /wrong version number/.test(String(error)) ? new Error(`${host} does not begin with TLS`) : error;
  });
  if (refusal) {
    return failed(
      `${host} refuses the sign-in: ${sentenceFor(refusal)}`,
      'Correct the user and password in SMTP_URL, writing @ as %40, / as %2F and # as %23. Some providers need an app password, or SMTP to be turned on for the account.',
    );
  }
  const held = sql && (await findHeldMail(sql));
  if (held?.isRefused) {
    return failed(
      `${host} answers, but last refused the shop's mail: ${sentenceFor(held.lastError)}`,
      "Check the account's quota, and that it may send from the shop's address. Then press Try again now on the attention list.",
    );
  }
  return ok(
    `${username ? `Signed in to ${host}` : `${host} answers, and SMTP_URL has no sign-in`}. No message was sent.`,
  );
}
