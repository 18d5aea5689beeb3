import { trySmtp } from '../../gateways/smtp.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';
import { shopAddress } from '../../shop/foundation/mail/mail.ts';
import { findHeldMail } from '../../shop/foundation/mail/server-faults.ts';
import { readShop } from '../../shop/foundation/settings/settings.ts';
import { type Finding, failed, ok, sentenceFor, warning } from './findings.ts';
import { type DoctorSettings, takesRealMoney } from './settings.ts';

/** Without the database the shop's own address is not known. */
const STAND_IN_SENDER = 'waybill-doctor@example.com';

const ASKS_FOR_SIGN_IN = /^530|authenticat/i;

/** Some servers refuse a sender only once they have a whole message. This sends none, so it looks at real mail. */
export async function checkMail(settings: DoctorSettings, sql: Sql | undefined): Promise<Finding> {
  if (!settings.smtpUrl) {
    return (takesRealMoney(settings) ? failed : warning)(
      'No mail is sent, so customers and suppliers hear nothing.',
      'Set SMTP_URL, like smtps://user:password@host.',
    );
  }
  const { host, username } = new URL(settings.smtpUrl);
  const sender = sql && (await shopAddress(sql, await readShop(sql)));
  const refusal = await trySmtp(settings.smtpUrl, sender ?? STAND_IN_SENDER).catch((error: unknown) => {
    throw /wrong version number/.test(String(error)) ? new Error(`${host} does not begin with TLS`) : error;
  });
  if (refusal?.of === 'sign-in') {
    return failed(
      `${host} refuses the sign-in: ${sentenceFor(refusal.reply)}`,
      'Correct the user and password in SMTP_URL, writing @ as %40, / as %2F and # as %23. Some providers need an app password, or SMTP to be turned on for the account.',
    );
  }
  if (refusal && !username && ASKS_FOR_SIGN_IN.test(refusal.reply)) {
    return failed(
      `${host} needs a sign-in, and SMTP_URL has none: ${sentenceFor(refusal.reply)}`,
      'Put the user and password in SMTP_URL, like smtps://user:password@host.',
    );
  }
  if (refusal && sender) {
    return failed(
      `${host} refuses mail from ${sender}: ${sentenceFor(refusal.reply)}`,
      'Check the account in SMTP_URL, its quota, and that it may send from that address, which is under Settings, Shop details.',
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
