import Stripe from 'stripe';
import { ForgedWebhook, type Hint } from './types.ts';

/** The events to subscribe to: those that report something that the responses to our own requests do not. */
export const EVENTS = {
  'checkout.session.completed': 'card_page',
  'checkout.session.expired': 'card_page',
  'payment_intent.payment_failed': 'charge',
  'payment_intent.canceled': 'charge',
  'payment_intent.succeeded': 'charge',
  'refund.created': 'refund',
  'refund.updated': 'refund',
  'refund.failed': 'refund',
  'charge.dispute.created': 'dispute',
  'charge.dispute.updated': 'dispute',
  'charge.dispute.closed': 'dispute',
  'charge.dispute.funds_withdrawn': 'dispute',
  'charge.dispute.funds_reinstated': 'dispute',
} as const satisfies Partial<Record<Stripe.Event.Type, Hint['about']>>;

export type EventType = keyof typeof EVENTS;

export function readWebhook(secret: string, body: Buffer, signature: string): Hint | undefined {
  const { type, data } = verified(secret, body, signature);
  if (!isSubscribed(type) || !('id' in data.object) || !data.object.id) return undefined;
  return { about: EVENTS[type], gatewayId: data.object.id };
}

function verified(secret: string, body: Buffer, signature: string): Stripe.Event {
  try {
    return Stripe.webhooks.constructEvent(body, signature, secret);
  } catch {
    // The package's error carries the whole body, and some malformed signatures throw other errors.
    throw new ForgedWebhook('The webhook’s signature is wrong or too old');
  }
}

function isSubscribed(type: string): type is EventType {
  return Object.hasOwn(EVENTS, type);
}
