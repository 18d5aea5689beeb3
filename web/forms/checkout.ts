/** The fields that a checkout shares with an order keyed in by staff. */
import type { ShippingChoice } from '../../shop/buying/basket/basket.ts';
import type { Sql } from '../../shop/foundation/database/connection.ts';
import { email, MAX_LINES } from '../../shop/foundation/fields.ts';
import { type FieldProblem, invalidFields } from '../../shop/foundation/refusal.ts';
import type { Shop } from '../../shop/foundation/settings/settings.ts';
import { type CheckoutDetails, deliveryNote } from '../../shop/orders/orders/details.ts';
import { addressIn, type Reach } from './addresses.ts';
import { type Form, formOf, group, numberIn } from './forms.ts';

export function detailsForm(details: CheckoutDetails | null): Form {
  return formOf({ ...details, billingDiffers: Boolean(details?.billingAddress) });
}

/** A signed-in customer's address is taken as it is stored, since mail has already reached it. */
export async function detailsIn(
  sql: Sql,
  shop: Shop,
  values: Form['values'],
  accountEmail?: string,
): Promise<CheckoutDetails> {
  const typedEmail = accountEmail ? { data: accountEmail, error: undefined } : email.safeParse(values.email);
  const shipping = await addressIn(sql, shop, values, 'shipping');
  const billing = values.billingDiffers ? await addressIn(sql, shop, values, 'billing') : undefined;
  const note = deliveryNoteIn(values);
  const problems = [
    ...(typedEmail.error?.issues.map(({ message }) => ({ field: 'email', message })) ?? []),
    ...shipping.problems,
    ...note.problems,
    ...(billing?.problems ?? []),
  ];
  if (!typedEmail.data || !shipping.address || problems.length > 0) throw invalidFields(problems);
  const billed = billing?.address && { billingAddress: billing.address };
  return {
    email: typedEmail.data,
    shippingAddress: shipping.address,
    ...billed,
    ...(note.text && { deliveryNote: note.text }),
  };
}

/** The form that corrects where a placed order goes. */
export async function deliveryIn(
  sql: Sql,
  shop: Shop,
  values: Form['values'],
  reach?: Reach,
): Promise<Pick<CheckoutDetails, 'shippingAddress' | 'deliveryNote'>> {
  const [{ address, problems }, note] = [await addressIn(sql, shop, values, 'shipping', reach), deliveryNoteIn(values)];
  if (!address || note.problems.length > 0) throw invalidFields([...problems, ...note.problems]);
  return { shippingAddress: address, deliveryNote: note.text };
}

function deliveryNoteIn(values: Form['values']): { text: string | undefined; problems: FieldProblem[] } {
  const { data, error } = deliveryNote.optional().safeParse(values.deliveryNote);
  return { text: data, problems: error?.issues.map(({ message }) => ({ field: 'deliveryNote', message })) ?? [] };
}

export function shippingChoicesIn(values: Form['values']): ShippingChoice[] {
  return Object.entries(group(values, 'shipping'))
    .map(([supplier, method]) => ({ supplierId: numberIn(supplier), shippingMethodId: numberIn(method) }))
    .filter(({ supplierId, shippingMethodId }) => supplierId && shippingMethodId)
    .slice(0, MAX_LINES);
}
