/** Stripe's smallest charges, in its own units. */
const MINIMUM: Record<string, number> = {
  gbp: 30,
  dkk: 250,
  sek: 300,
  nok: 300,
  pln: 200,
  czk: 1500,
  huf: 17_500,
  hkd: 400,
  mxn: 1000,
};

/** Right for USD, EUR, CAD, AUD, CHF, NZD, SGD and JPY. Elsewhere Stripe's minimum follows the exchange rate. */
const USUAL_MINIMUM = 50;

/** These have no minor unit, but Stripe still counts them in hundredths. */
const SENT_IN_HUNDREDTHS = ['isk', 'ugx'];

export function minimumCharge(currency: string): number {
  return Math.ceil((MINIMUM[currency.toLowerCase()] ?? USUAL_MINIMUM) / scaleOf(currency));
}

export function toStripeAmount(amount: number, currency: string): number {
  return amount * scaleOf(currency);
}

export function fromStripeAmount(amount: number, currency: string): number {
  return Math.round(amount / scaleOf(currency));
}

export function scaleOf(currency: string): number {
  return SENT_IN_HUNDREDTHS.includes(currency.toLowerCase()) ? 100 : 1;
}
