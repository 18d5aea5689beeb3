import { z } from 'zod';
import { address } from '../../foundation/addresses/address.ts';
import { email } from '../../foundation/fields.ts';

/** Who is buying, and where it goes. With no billing address, the shipping address serves. */
export const checkoutDetails = z.object({ email, shippingAddress: address, billingAddress: address.optional() });

export type CheckoutDetails = z.infer<typeof checkoutDetails>;
