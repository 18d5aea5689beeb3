import type Stripe from 'stripe';
import { fromStripeAmount, toStripeAmount } from './amounts.ts';
import { each, expanded, read, type StripeError, wasReplayed, write } from './client.ts';
import { type Charge, GatewayOutage, type HoldRequest, type PaymentGateway } from './types.ts';

type Request<Operation extends 'authorise' | 'capture' | 'release'> = Parameters<PaymentGateway[Operation]>[0];

const expand = ['latest_charge'];
const HOUR = 3600;

const STATUSES: Record<string, Charge['status']> = {
  requires_capture: 'held',
  succeeded: 'captured',
  canceled: 'released',
  requires_payment_method: 'declined',
  requires_confirmation: 'declined',
  requires_action: 'declined',
};

export async function authorise(stripe: Stripe, request: Request<'authorise'>): Promise<Charge> {
  const intent: Stripe.PaymentIntentCreateParams = {
    amount: toStripeAmount(request.amount, request.currency),
    currency: request.currency.toLowerCase(),
    customer: request.card.gatewayCustomerId,
    payment_method: request.card.gatewayId,
    allowed_payment_method_types: ['card'],
    capture_method: 'manual',
    confirm: true,
    off_session: true,
    description: request.description,
    metadata: metadataOf(request),
    expand,
  };
  const answer = await write(
    'authorise a card',
    () => stripe.paymentIntents.create(intent, { idempotencyKey: request.key }),
    (error) => asDecline(error, request),
  );
  return 'gatewayId' in answer ? answer : currentCharge(stripe, answer);
}

export function metadataOf({ reference, partId }: HoldRequest): Stripe.MetadataParam {
  return { reference, part_id: String(partId) };
}

function asDecline(error: StripeError, { reference, amount }: HoldRequest): Charge | undefined {
  const declineCode = declineCodeOf(error);
  if (!declineCode) return undefined;
  const gatewayId = error.payment_intent?.id ?? null;
  return { gatewayId, status: 'declined', reference, amount, captured: 0, refunded: 0, lapsesAt: null, declineCode };
}

function declineCodeOf(error: StripeError): string | undefined {
  if (error.rawType === 'card_error') return error.decline_code || error.code || 'card_declined';
  if (error.rawType !== 'invalid_request_error' || ![400, 404].includes(error.statusCode ?? 0)) return undefined;
  if (error.param === 'amount' || error.code?.startsWith('amount_too_')) return error.code ?? 'invalid_amount';
  // Stripe gives a detached card neither a code nor a parameter, only a message.
  const aboutCard =
    ['payment_method', 'customer'].includes(error.param ?? '') || /\bPaymentMethod\b/.test(error.message);
  return aboutCard ? 'card_unusable' : undefined;
}

export function capture(stripe: Stripe, { key, gatewayId, amount, currency }: Request<'capture'>): Promise<Charge> {
  const params = { amount_to_capture: toStripeAmount(amount, currency), expand };
  return endHold(stripe, 'capture a hold', gatewayId, () =>
    stripe.paymentIntents.capture(gatewayId, params, { idempotencyKey: key }),
  );
}

export function release(stripe: Stripe, { key, gatewayId }: Request<'release'>): Promise<Charge> {
  return endHold(stripe, 'release a hold', gatewayId, () =>
    stripe.paymentIntents.cancel(gatewayId, { expand }, { idempotencyKey: key }),
  );
}

async function endHold(
  stripe: Stripe,
  purpose: string,
  gatewayId: string,
  request: () => Promise<Stripe.Response<Stripe.PaymentIntent>>,
): Promise<Charge> {
  const ended = ['payment_intent_unexpected_state', 'charge_expired_for_capture', 'charge_already_captured'];
  const intent = await write(purpose, request, (error) =>
    ended.includes(error.code ?? '') || error.rawType === 'card_error' ? null : undefined,
  );
  const charge = intent ? await currentCharge(stripe, intent) : await readCharge(stripe, gatewayId);
  if (charge.status === 'held') throw new GatewayOutage(`The payment gateway would not ${purpose} that is open`, true);
  return charge;
}

async function currentCharge(stripe: Stripe, intent: Stripe.Response<Stripe.PaymentIntent>): Promise<Charge> {
  return wasReplayed(intent) ? readCharge(stripe, intent.id) : toCharge(intent);
}

export async function readCharge(stripe: Stripe, gatewayId: string): Promise<Charge> {
  return toCharge(await read('read a charge', () => stripe.paymentIntents.retrieve(gatewayId, { expand })));
}

/** Lists, because Stripe's search lags by a minute or more. Of several charges, one that holds money comes first. */
export async function findCharge(stripe: Stripe, customer: string, reference: string): Promise<Charge | undefined> {
  let newest: Charge | undefined;
  for await (const intent of intents(stripe, customer)) {
    if (intent.metadata.reference !== reference) continue;
    const charge = toCharge(intent);
    if (charge.status === 'held' || charge.status === 'captured') return charge;
    newest ??= charge;
  }
  return newest;
}

export async function* listCharges(stripe: Stripe, customer?: string): AsyncGenerator<Charge> {
  for await (const intent of intents(stripe, customer)) if (intent.status in STATUSES) yield toCharge(intent);
}

function intents(stripe: Stripe, customer?: string): AsyncGenerator<Stripe.PaymentIntent> {
  return each('list charges', (page) =>
    stripe.paymentIntents.list({ ...page, customer, expand: ['data.latest_charge'] }),
  );
}

export function toCharge(intent: Stripe.PaymentIntent): Charge {
  const status = STATUSES[intent.status];
  if (!status) throw new GatewayOutage(`The payment gateway has not yet decided on ${intent.id}`, false);
  const charge = expanded(intent.latest_charge);
  const failure = intent.last_payment_error;
  const unexplained = intent.status === 'requires_action' ? 'authentication_required' : 'card_declined';
  return {
    gatewayId: intent.id,
    status,
    reference: intent.metadata.reference ?? null,
    amount: fromStripeAmount(intent.amount, intent.currency),
    captured: fromStripeAmount(intent.amount_received, intent.currency),
    refunded: status === 'captured' ? fromStripeAmount(charge?.amount_refunded ?? 0, intent.currency) : 0,
    lapsesAt: status === 'held' ? lapseOf(intent, charge) : null,
    declineCode: status === 'declined' ? failure?.decline_code || failure?.code || unexplained : null,
  };
}

/** Without a stated deadline, a card that may be a Visa gets Visa's shorter one: renewing early is harmless. */
function lapseOf(intent: Stripe.PaymentIntent, charge: Stripe.Charge | undefined): Date {
  const card = charge?.payment_method_details?.card;
  const hours = (card?.brand ?? 'visa') === 'visa' ? 114 : 7 * 24;
  return new Date((card?.capture_before ?? (charge ?? intent).created + hours * HOUR) * 1000);
}
