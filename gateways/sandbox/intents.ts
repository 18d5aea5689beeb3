import { minimumCharge, scaleOf, toStripeAmount } from '../stripe/amounts.ts';
import { addCapture } from './balance.ts';
import { DECLINED, failureToCharge, testCardEnding } from './cards.ts';
import { ApiError, invalid } from './errors.ts';
import { type Charge, type Intent, now, type PaymentMethod, stamp } from './objects.ts';
import type { IntentParams } from './params.ts';
import type { Store } from './store.ts';

const MAXIMUM = 99_999_999;
const HOUR_MS = 3_600_000;
/** How long the test cards take to bring a dispute or a refund's outcome. */
export const LATER_SECONDS = 3;

/** Authorises a saved card while its holder is away. */
export async function createIntent(store: Store, params: IntentParams): Promise<Intent | ApiError> {
  checkAmount(params.amount, params.currency);
  await store.find([params.customer, params.payment_method]);
  const customer = await store.get('customer', params.customer, 'customer');
  const method = await store.get('payment_method', params.payment_method, 'payment_method');
  if (!method.customer) throw invalid('This PaymentMethod was detached from its Customer and cannot be used again.');
  if (method.customer !== customer.id) {
    throw invalid('This PaymentMethod belongs to another Customer.', undefined, 'payment_method');
  }
  const intent = await confirmIntent(store, newIntent(params), method, false);
  const failure = intent.last_payment_error;
  // Returned, not thrown, because the declined intent is kept.
  return failure ? new ApiError(402, { ...failure, payment_intent: intent }) : intent;
}

export function checkAmount(amount: number, currency: string): void {
  const minimum = toStripeAmount(minimumCharge(currency), currency);
  if (amount < minimum) throw invalid(`The amount must be at least ${minimum}.`, 'amount_too_small', 'amount');
  if (amount > MAXIMUM) throw invalid(`The amount must be at most ${MAXIMUM}.`, 'amount_too_large', 'amount');
  if (amount % scaleOf(currency) !== 0) throw invalid('The amount must be a multiple of 100.', undefined, 'amount');
}

type IntentDetails = Pick<Intent, 'amount' | 'currency' | 'customer'> &
  Partial<Pick<Intent, 'description' | 'metadata'>>;

export function newIntent({ amount, currency, customer, description = null, metadata = {} }: IntentDetails): Intent {
  return {
    ...stamp('payment_intent', 'pi'),
    status: 'requires_payment_method',
    amount,
    amount_capturable: 0,
    amount_received: 0,
    currency,
    customer,
    description,
    metadata,
    payment_method: null,
    latest_charge: null,
    last_payment_error: null,
    cancellation_reason: null,
  };
}

export async function confirmIntent(
  store: Store,
  intent: Intent,
  method: PaymentMethod,
  holderPresent: boolean,
): Promise<Intent> {
  const failure = failureToCharge(method, holderPresent);
  if (failure) {
    const charge = saveCharge(store, intent, 'failed', method.card);
    const declined = store.save<Intent>({
      ...intent,
      latest_charge: charge.id,
      last_payment_error: { type: 'card_error', ...failure },
    });
    store.emit('payment_intent.payment_failed', declined);
    return declined;
  }
  const { holdLifetimeMs } = await store.conditions;
  const visa = method.card.brand === 'visa';
  const lifetimeMs = holdLifetimeMs ?? (visa && !holderPresent ? 114 : 7 * 24) * HOUR_MS;
  const lapsesAt = holdLifetimeMs === null ? now() + lifetimeMs / 1000 : Math.ceil((Date.now() + lifetimeMs) / 1000);
  // Stripe does not always state the deadline. Here the Mastercard omits it, unless a test has set the hold lifetime.
  const stated = visa || holdLifetimeMs !== null ? { capture_before: lapsesAt } : {};
  const charge = saveCharge(store, intent, 'succeeded', { ...method.card, ...stated });
  const held = { amount_capturable: intent.amount, payment_method: method.id, latest_charge: charge.id };
  return store.save<Intent>({ ...intent, ...held, status: 'requires_capture', last_payment_error: null }, lapsesAt);
}

type ChargedCard = Charge['payment_method_details']['card'];

function saveCharge(store: Store, intent: Intent, status: Charge['status'], card: ChargedCard): Charge {
  return store.save<Charge>({
    ...stamp('charge', 'ch'),
    status,
    payment_intent: intent.id,
    amount: intent.amount,
    amount_captured: 0,
    amount_refunded: 0,
    currency: intent.currency,
    disputed: false,
    payment_method_details: { type: 'card', card },
  });
}

/** Capturing less releases the rest; there is no second capture. */
export async function captureIntent(store: Store, id: string, wanted: number | undefined): Promise<Intent | ApiError> {
  const intent = await store.lock('payment_intent', id);
  if (intent.status !== 'requires_capture') throw unexpectedState(intent, 'captured');
  const amount = wanted ?? intent.amount_capturable;
  if (amount > intent.amount_capturable) {
    throw invalid(`At most ${intent.amount_capturable} can be captured.`, 'amount_too_large', 'amount_to_capture');
  }
  if (intent.capture_declines) return declineCapture(store, intent, intent.capture_declines);
  const charge = store.save({ ...(await chargeOf(store, intent)), amount_captured: amount });
  await addCapture(store, charge);
  const disputeAt = testCardEnding(charge.payment_method_details.card.last4)?.disputed
    ? now() + LATER_SECONDS
    : undefined;
  const captured: Intent = { ...intent, status: 'succeeded', amount_capturable: 0, amount_received: amount };
  store.emit('payment_intent.succeeded', store.save(captured, disputeAt));
  return captured;
}

function declineCapture(store: Store, intent: Intent, status: Intent['status']): ApiError {
  const failure = { type: 'card_error', ...DECLINED } as const;
  if (status === 'requires_capture') return new ApiError(402, { ...failure, payment_intent: intent });
  const declined = store.save<Intent>({ ...intent, status, amount_capturable: 0, last_payment_error: failure });
  store.emit(status === 'canceled' ? 'payment_intent.canceled' : 'payment_intent.payment_failed', declined);
  return new ApiError(402, { ...failure, payment_intent: declined });
}

export function cancelIntent(store: Store, intent: Intent, reason: Intent['cancellation_reason']): Intent {
  if (intent.status === 'succeeded' || intent.status === 'canceled') throw unexpectedState(intent, 'canceled');
  const cancelled = store.save<Intent>({
    ...intent,
    status: 'canceled',
    amount_capturable: 0,
    cancellation_reason: reason,
  });
  store.emit('payment_intent.canceled', cancelled);
  return cancelled;
}

export function chargeOf(store: Store, intent: Intent): Promise<Charge> {
  return store.get('charge', intent.latest_charge ?? '');
}

export function unexpectedState({ status }: Intent, action: string): ApiError {
  return invalid(`A PaymentIntent whose status is ${status} cannot be ${action}.`, 'payment_intent_unexpected_state');
}
