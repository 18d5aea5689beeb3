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

export function detailsIn(values: Form['values']): CheckoutDetails {
  const billing = values.billingDiffers ? { billingAddress: group(values, 'billingAddress') } : {};
  return parse(checkoutDetails, { email: values.email, shippingAddress: group(values, 'shippingAddress'), ...billing });
}

export function shippingChoicesIn(values: Form['values']): ShippingChoice[] {
  return Object.entries(group(values, 'shipping'))
    .map(([supplier, method]) => ({ supplierId: numberIn(supplier), shippingMethodId: numberIn(method) }))
    .filter(({ supplierId, shippingMethodId }) => supplierId && shippingMethodId)
    .slice(0, MAX_LINES);
}
