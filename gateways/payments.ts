import type { Log, Sandbox } from './sandbox/types.ts';
import type { StripeSettings } from './stripe/client.ts';
import { stripeGateway } from './stripe/gateway.ts';
import type { PaymentGateway } from './stripe/types.ts';

export type { Fault, Sandbox, SandboxPayment } from './sandbox/types.ts';

export interface PaymentSettings {
  /** Where the sandbox keeps its state. Unused with Stripe's keys. */
  databaseUrl: string;
  stripe?: StripeSettings | undefined;
  log: Log;
  /** How long to wait for one reply from the gateway; 10 seconds unless given. */
  timeoutMs?: number | undefined;
}

export interface Payments {
  gateway: PaymentGateway;
  /** Present only when there are no Stripe keys. */
  sandbox: Sandbox | undefined;
  close(): Promise<void>;
}

/** The sandbox completes a failed call a second later, unless a test's fault says otherwise. */
const SANDBOX_COMPLETES_WITHIN_MS = 5000;

/** There is one payment path, the `stripe` package. Without keys it is pointed at the sandbox. */
export async function openPayments({ databaseUrl, stripe, log, timeoutMs }: PaymentSettings): Promise<Payments> {
  // An account on loopback is a sandbox, in this process or another.
  const gatewayFor = (account: StripeSettings): PaymentGateway =>
    stripeGateway({ ...account, timeoutMs, completesWithinMs: account.port && SANDBOX_COMPLETES_WITHIN_MS });
  if (stripe) return { gateway: gatewayFor(stripe), sandbox: undefined, close: async () => {} };
  const { openSandbox } = await import('./sandbox/sandbox.ts');
  const { sandbox, close } = await openSandbox(databaseUrl, log);
  return { gateway: gatewayFor(sandbox.account), sandbox, close };
}
