/** The fields that a checkout shares with an order keyed in by staff. */
import type { ShippingChoice } from '../../shop/buying/basket/basket.ts';
import { MAX_LINES } from '../../shop/foundation/fields.ts';
import { parse } from '../../shop/foundation/refusal.ts';
import { type CheckoutDetails, checkoutDetails } from '../../shop/orders/orders/details.ts';
import { type Form, formOf, group, numberIn } from './forms.ts';

export function detailsForm({ country }: { country: string }, details: Partial<CheckoutDetails> | null): Form {
  const blank = { shippingAddress: { country }, billingAddress: { country } };
  return formOf({ ...blank, ...details, billingDiffers: Boolean(details?.billingAddress) });
}

/** A signed-in customer's address is taken as it is stored, since mail has already reached it. */
export function detailsIn(values: Form['values'], accountEmail?: string): CheckoutDetails {
  const billing = values.billingDiffers ? { billingAddress: group(values, 'billingAddress') } : {};
  const addresses = { shippingAddress: group(values, 'shippingAddress'), ...billing };
  if (accountEmail) return { email: accountEmail, ...parse(checkoutDetails.omit({ email: true }), addresses) };
  return parse(checkoutDetails, { email: values.email, ...addresses });
}

export function shippingChoicesIn(values: Form['values']): ShippingChoice[] {
  return Object.entries(group(values, 'shipping'))
    .map(([supplier, method]) => ({ supplierId: numberIn(supplier), shippingMethodId: numberIn(method) }))
    .filter(({ supplierId, shippingMethodId }) => supplierId && shippingMethodId)
    .slice(0, MAX_LINES);
}
