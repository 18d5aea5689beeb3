import type { PaymentSettings } from '../../gateways/payments.ts';
import type { TemporalSettings } from '../../gateways/temporal.ts';

export interface DoctorSettings extends Pick<PaymentSettings, 'stripe' | 'log'> {
  /** Like `temporal`, it is missing if none is configured and no shop is running. */
  databaseUrl: string | undefined;
  temporal: TemporalSettings | undefined;
  publicUrl?: string | undefined;
  smtpUrl?: string | undefined;
  /** For each check. */
  timeoutMs?: number | undefined;
}

/** With live keys, what would only be a warning in a trial is a failure. */
export function takesRealMoney({ stripe }: DoctorSettings): boolean {
  return /^[sr]k_live_/.test(stripe?.secretKey ?? '');
}
