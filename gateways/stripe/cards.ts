import type Stripe from 'stripe';
import { toStripeAmount } from './amounts.ts';
import { metadataOf, toCharge } from './charges.ts';
import { expanded, idOf, read, write } from './client.ts';
import { type Card, type CardPage, type CardPageRequest, GatewayOutage, type HoldRequest } from './types.ts';

/** Stripe's shortest session, and a minute for the request that creates it to arrive. */
const PAGE_SECONDS = 31 * 60;
const MAX_ATTEMPTS = 5;
const CONSENT =
  'You agree that the shop may save this card and charge it later for this order, as each part of it is sent. ' +
  'You will never pay more than the total that you accepted.';

const expand = ['setup_intent.payment_method', 'payment_intent.payment_method', 'payment_intent.latest_charge'];

/**
 * A repeat must send the very same expiry, so it is counted from the customer's creation, which Stripe replays.
 * If the first try stopped between the two requests, that expiry may by now be too near, and we start afresh.
 */
export async function openCardPage(stripe: Stripe, request: CardPageRequest): Promise<{ id: string; url: string }> {
  for (let start = 0; start < MAX_ATTEMPTS; start++) {
    const customer = await write('create a customer', () =>
      stripe.customers.create({ email: request.email }, { idempotencyKey: `${request.key}:customer:${start}` }),
    );
    const params = sessionFor(request, customer);
    const session = await write(
      'open a card page',
      () => stripe.checkout.sessions.create(params, { idempotencyKey: `${request.key}:page:${start}` }),
      (error) => (error.param === 'expires_at' ? null : undefined),
    );
    if (session?.url) return { id: session.id, url: session.url };
  }
  throw new GatewayOutage('The payment gateway could not open a card page: it refused every expiry', true);
}

function sessionFor(request: CardPageRequest, customer: Stripe.Customer): Stripe.Checkout.SessionCreateParams {
  return {
    customer: customer.id,
    allowed_payment_method_types: ['card'],
    success_url: request.returnUrl,
    cancel_url: request.cancelUrl,
    expires_at: customer.created + PAGE_SECONDS,
    custom_text: { submit: { message: CONSENT } },
    ...(request.hold ? holdParams(request.hold) : { mode: 'setup', currency: request.currency.toLowerCase() }),
  };
}

function holdParams(hold: HoldRequest): Stripe.Checkout.SessionCreateParams {
  const price = {
    currency: hold.currency.toLowerCase(),
    unit_amount: toStripeAmount(hold.amount, hold.currency),
    product_data: { name: hold.description },
  };
  return {
    mode: 'payment',
    line_items: [{ quantity: 1, price_data: price }],
    // Left to the account's settings, Stripe may offer to charge in the customer's own currency.
    adaptive_pricing: { enabled: false },
    payment_intent_data: {
      capture_method: 'manual',
      setup_future_usage: 'off_session',
      description: hold.description,
      metadata: metadataOf(hold),
    },
  };
}

export async function closeCardPage(stripe: Stripe, id: string): Promise<CardPage> {
  const expired = await write(
    'close a card page',
    () => stripe.checkout.sessions.expire(id),
    (error) => (error.statusCode === 400 ? null : undefined),
  );
  if (expired) return { status: 'expired' };
  const page = await readCardPage(stripe, id);
  if (page.status === 'open') throw new GatewayOutage('The payment gateway would not close a card page', false);
  return page;
}

export async function readCardPage(stripe: Stripe, id: string): Promise<CardPage> {
  const session = await read('read a card page', () => stripe.checkout.sessions.retrieve(id, { expand }));
  if (session.status === 'expired') return { status: 'expired' };
  if (session.status !== 'complete') return { status: 'open' };
  const intent = expanded(session.payment_intent);
  const method = expanded((intent ?? expanded(session.setup_intent))?.payment_method ?? null);
  const card = method && toCard(method, method.customer ?? session.customer);
  if (!card) throw new GatewayOutage(`The payment gateway shows no card on the completed page ${id}`, false);
  return { status: 'complete', card, charge: intent && toCharge(intent) };
}

export async function findCard(stripe: Stripe, gatewayId: string): Promise<Card | undefined> {
  // The id comes from an API client, and an empty one would address the list of cards.
  if (!/^\w{1,255}$/.test(gatewayId)) return undefined;
  const method = await read(
    'read a card',
    () => stripe.paymentMethods.retrieve(gatewayId),
    (error) => (error.code === 'resource_missing' ? null : undefined),
  );
  return method ? toCard(method, method.customer) : undefined;
}

function toCard({ id, card }: Stripe.PaymentMethod, customer: string | { id: string } | null): Card | undefined {
  if (!card || !customer) return undefined;
  return { gatewayId: id, gatewayCustomerId: idOf(customer), brand: card.brand, last4: card.last4 };
}
