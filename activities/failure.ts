import { ApplicationFailure, log } from '@temporalio/activity';
import { GatewayOutage } from '../gateways/stripe/types.ts';
import { Refusal } from '../shop/foundation/refusal.ts';

/** Temporal keeps a failure's message, and a database or template error may quote a customer. The log gets the rest. */
export function failWithoutPersonalData(error: unknown): never {
  if (error instanceof GatewayOutage) throw ApplicationFailure.retryable(error.message, 'GatewayOutage');
  // The database was restored to before this part existed.
  if (error instanceof Refusal && error.kind === 'not_found')
    throw ApplicationFailure.nonRetryable(error.message, 'NotFound');
  log.error('An activity failed and will be tried again', { err: error });
  const code = error instanceof Error && 'code' in error ? ` (${String(error.code)})` : '';
  throw ApplicationFailure.retryable(`The step failed${code}. The worker's log has the cause.`, 'Fault');
}
