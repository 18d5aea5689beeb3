/**
 * Tries a configuration for real, before a customer does. The command and the office both run it.
 * It opens connections of its own, so that it can report on a service that nothing else could reach.
 */
import { type DoctorResult, storeDoctorReport } from '../../shop/operations/set-up/doctor.ts';
import { checkAddress, checkProxy } from './address.ts';
import { type Connections, openConnections } from './connections.ts';
import { checkDatabase } from './database.ts';
import { type Finding, failed, sentenceFor, skipped } from './findings.ts';
import { checkMail } from './mail.ts';
import { cardPageFinding, checkWebhookDelivery, checkWebhookEndpoint, openAndExpireCardPage } from './payments.ts';
import type { SiteReply } from './probe.ts';
import type { DoctorSettings } from './settings.ts';
import { checkTemporal } from './temporal.ts';

const TIMEOUT_MS = 15_000;

/** Each check's title, and what to do if it throws or runs out of time. */
const CHECKS = {
  database: [
    'Database',
    'Check that PostgreSQL is running, and the host, database, user and password in DATABASE_URL.',
  ],
  temporal: [
    'Temporal',
    'Check that Temporal is running, and TEMPORAL_ADDRESS, TEMPORAL_NAMESPACE and any API key or TLS settings.',
  ],
  address: [
    'Public address',
    "Check that the shop is running, and PUBLIC_URL, its DNS record, its certificate and the proxy. The shop's own host must be able to reach that address.",
  ],
  proxy: ['Proxy', 'Check TRUST_PROXY.'],
  'card-page': [
    'Card page',
    'Check STRIPE_SECRET_KEY, that it may write Customers and Checkout Sessions, and that this host can reach Stripe.',
  ],
  'webhook-endpoint': ['Webhook endpoint', 'Check STRIPE_SECRET_KEY, and that this host can reach Stripe.'],
  'webhook-delivery': [
    'Webhook delivery',
    "Check that STRIPE_WEBHOOK_SECRET is that endpoint's signing secret, and that nothing blocks /webhooks/stripe. Stripe's dashboard lists each try. If the event was only late, run the checks again.",
  ],
  mail: [
    'Mail',
    'Check the host and port in SMTP_URL, and that your hosting allows that port. Port 465 needs smtps://, and 587 smtp://.',
  ],
} as const;

type Run = (check: keyof typeof CHECKS, work: (signal: AbortSignal) => Promise<Finding>) => Promise<DoctorResult>;

/** Runs every check, side by side where it can, and stores the results for the office. */
export async function runDoctor(settings: DoctorSettings, ranBy: string): Promise<DoctorResult[]> {
  const { timeoutMs = TIMEOUT_MS } = settings;
  const run: Run = async (check, work) => {
    const [title, fix] = CHECKS[check];
    const finding = await withinTime(timeoutMs, work).catch((error: unknown) => failed(sentenceFor(error), fix));
    return { check, title, ...finding };
  };
  const connections = openConnections(settings);
  try {
    const temporal = run('temporal', () => checkTemporal(settings.temporal, timeoutMs));
    const database = await run('database', () => checkDatabase(settings, connections));
    const hasDatabase = database.status !== 'failed';
    const runOnShop: Run = hasDatabase ? run : (check) => run(check, async () => skipped('It needs the database.'));
    const others = await Promise.all([
      temporal,
      siteChecks(runOnShop, connections, settings, timeoutMs),
      paymentChecks(hasDatabase ? ifCardsAreTaken(run, connections) : runOnShop, connections, settings),
      run('mail', async () => checkMail(settings, hasDatabase ? await connections.db() : undefined)),
    ]);
    const results = [database, ...others.flat()];
    if (hasDatabase) await withinTime(timeoutMs, async () => storeDoctorReport(await connections.db(), ranBy, results));
    return results;
  } finally {
    await connections.close();
  }
}

async function siteChecks(
  run: Run,
  connections: Connections,
  settings: DoctorSettings,
  timeoutMs: number,
): Promise<DoctorResult[]> {
  let reply: SiteReply | undefined;
  const address = await run('address', async () => {
    const outcome = await checkAddress(await connections.shop(), settings, timeoutMs);
    reply = outcome.reply;
    return outcome.finding;
  });
  const proxy = await run('proxy', async () =>
    reply ? checkProxy(reply, (await connections.shop()).url) : skipped('It needs the public address.'),
  );
  return [address, proxy];
}

function ifCardsAreTaken(run: Run, connections: Connections): Run {
  return (check, work) =>
    run(check, async (signal) =>
      (await connections.shop()).takesCards ? work(signal) : skipped('The storefront is off, so no cards are taken.'),
    );
}

async function paymentChecks(run: Run, connections: Connections, settings: DoctorSettings): Promise<DoctorResult[]> {
  let expiredId: string | undefined;
  const [cardPage, endpoint] = await Promise.all([
    run('card-page', async () => {
      expiredId = await openAndExpireCardPage(connections);
      return cardPageFinding(settings);
    }),
    run('webhook-endpoint', () => checkWebhookEndpoint(connections)),
  ]);
  const delivery = await run('webhook-delivery', async (signal) =>
    expiredId && endpoint.status !== 'failed'
      ? checkWebhookDelivery(await connections.db(), expiredId, signal)
      : skipped('It needs a card page and a webhook endpoint.'),
  );
  return [cardPage, endpoint, delivery];
}

/** Stops waiting when the time is up, whether or not `work` heeds the signal. */
async function withinTime<Result>(ms: number, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const stop = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`Nothing came in ${ms / 1000} seconds`)), ms);
  });
  try {
    return await Promise.race([work(stop.signal), late]);
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}
