import { z } from 'zod';
import { address } from '../../foundation/addresses/address.ts';
import { email, optionalText } from '../../foundation/fields.ts';

export const deliveryNote = optionalText('the delivery note', 300).describe(
  'For whoever delivers. Suppliers see it, and it is printed on the packing slip',
);

/** Who is buying, and where it goes. With no billing address, the shipping address serves. */
export const checkoutDetails = z.object({
  email,
  shippingAddress: address,
  billingAddress: address.optional(),
  deliveryNote: deliveryNote.optional(),
});

export type CheckoutDetails = z.infer<typeof checkoutDetails>;
