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

/** There is one payment path, the `stripe` package. Without keys it is pointed at the sandbox. */
export async function openPayments({ databaseUrl, stripe, log, timeoutMs }: PaymentSettings): Promise<Payments> {
  if (stripe) return { gateway: stripeGateway({ ...stripe, timeoutMs }), sandbox: undefined, close: async () => {} };
  const { openSandbox } = await import('./sandbox/sandbox.ts');
  const { sandbox, close } = await openSandbox(databaseUrl, log);
  return { gateway: stripeGateway({ ...sandbox.account, timeoutMs }), sandbox, close };
}
