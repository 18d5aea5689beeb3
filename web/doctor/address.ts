/** Calls the site at its public address, as a visitor would, and judges the way that the request took. */
import { publicHttp } from '../../gateways/public-http.ts';
import { clientAt } from '../../shop/foundation/access/clients.ts';
import type { Shop } from '../../shop/foundation/settings/settings.ts';
import { combined, type Finding, failed, ok, warning } from './findings.ts';
import { probePath, type SiteReply, siteReply } from './probe.ts';
import { type DoctorSettings, takesRealMoney } from './settings.ts';

/** Sent as `X-Forwarded-For`, to mark where the proxies' own entries begin. It is reserved for documentation. */
const MARKER = '192.0.2.254';

/** The operator chose the address, so it may be a private one. */
const send = publicHttp(() => true);

export async function checkAddress(
  shop: Shop,
  settings: DoctorSettings,
  timeoutMs: number,
): Promise<{ finding: Finding; reply?: SiteReply }> {
  const { url } = shop;
  if (!url) return { finding: failed('The site has never been started.', 'Start it, then run the checks again.') };
  if (settings.publicUrl && settings.publicUrl !== url) {
    const message = `PUBLIC_URL is ${settings.publicUrl}, but the site was last started as ${url}.`;
    return { finding: failed(message, 'Restart every web process with the same PUBLIC_URL.') };
  }
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'x-forwarded-for': MARKER };
  const { status, body } = await send({
    url: url + probePath(shop),
    body: '',
    headers,
    timeoutMs,
    maxBytes: 2 ** 20,
  }).catch((cause: Error) => {
    throw new Error(`${url} gave no answer. ${cause.message}`);
  });
  if (status >= 300 && status < 400) {
    const fix = 'Set PUBLIC_URL to the address that it leads to, since Stripe follows no redirect.';
    return { finding: failed(`${url} redirects.`, fix) };
  }
  const reply = replyIn(body);
  if (!reply) {
    const fix =
      'Check that the shop is running, that PUBLIC_URL is right, and that the proxy passes on every path with no sign-in of its own.';
    return { finding: failed(`${url} answered ${status}, but not as this shop does.`, fix) };
  }
  return { finding: judgeSite(url, reply, settings), reply };
}

function replyIn(body: Buffer): SiteReply | undefined {
  try {
    return siteReply.parse(JSON.parse(body.toString()));
  } catch {
    return undefined;
  }
}

function judgeSite(url: string, reply: SiteReply, settings: DoctorSettings): Finding {
  const differing = [
    ...(reply.usesSandbox === Boolean(settings.stripe) ? ['STRIPE_SECRET_KEY'] : []),
    ...(reply.sendsMail !== Boolean(settings.smtpUrl) ? ['SMTP_URL'] : []),
  ];
  return combined(
    [
      differing.length > 0 &&
        failed(
          `The running site and these checks differ in whether they have ${differing.join(' and ')}.`,
          'Give every process and command the same variables, and restart the shop after changing them.',
        ),
      !url.startsWith('https:') &&
        (takesRealMoney(settings) ? failed : warning)(
          `${url} reaches this shop, but without HTTPS.`,
          'To trade, put the shop behind HTTPS and set PUBLIC_URL to its address.',
        ),
    ],
    ok(`${url} reaches this shop, with a valid certificate.`),
  );
}

/** Each proxy adds one entry to `X-Forwarded-For`. The site should believe all of those, and nothing before them. */
export function checkProxy(reply: SiteReply, url: string): Finding {
  const { peer, forwardedFor, believed, countsProxies } = reply;
  const added = forwardedFor.slice(forwardedFor.indexOf(MARKER) + 1);
  if (believed < added.length) {
    const untrusted = clientAt([peer, ...added.toReversed()][believed] ?? peer).address;
    return failed(
      `Requests come through a proxy at ${untrusted} that is not trusted, so all visitors share one rate limit.`,
      countsProxies
        ? `Set TRUST_PROXY to ${added.length}.`
        : `Add ${untrusted} to TRUST_PROXY, with any other proxy's address.`,
    );
  }
  if (added.length === 0 && isProxied(reply, url)) {
    return failed(
      'The proxy does not say who each visitor is, so rate limits cannot tell them apart.',
      "Have it add the visitor's address to X-Forwarded-For.",
    );
  }
  // With a list of addresses the marker is believed only if this host is on the list, which no visitor is.
  if (believed > added.length && countsProxies) {
    return failed(
      'TRUST_PROXY counts more proxies than there are, so a visitor can choose the address that rate limits count.',
      added.length > 0 ? `Set it to ${added.length}.` : 'Unset it.',
    );
  }
  const [client] = added;
  return ok(
    client
      ? `The proxy names each visitor, and is trusted. This check came from ${client}.`
      : 'No proxy is in front of the shop.',
  );
}

/** The site itself speaks no HTTPS. Docker changes the port without being a proxy, but not over loopback. */
function isProxied({ peer, port }: SiteReply, url: string): boolean {
  const address = new URL(url);
  return address.protocol === 'https:' || (clientAt(peer).isLoopback && Number(address.port || 80) !== port);
}
