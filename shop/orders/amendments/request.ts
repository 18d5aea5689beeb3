import { z } from 'zod';
import { address } from '../../foundation/addresses/address.ts';
import { id, MAX_LINES, MAX_QUANTITY, quantity, wholeNumber } from '../../foundation/fields.ts';
import { deliveryNote } from '../orders/details.ts';

const lineId = id.describe("A line of one of the order's parts");

export const amendmentRequest = z.strictObject({
  shippingAddress: address.optional().describe('For every part that has not shipped'),
  deliveryNote: deliveryNote.optional().describe('Empty removes it'),
  quantities: z
    .array(z.strictObject({ id: lineId, quantity: wholeNumber('the quantity', 0, MAX_QUANTITY) }))
    .max(MAX_LINES)
    .optional()
    .describe('What each line is lowered to. The rest is cancelled'),
  swaps: z
    .array(z.strictObject({ id: lineId, variantId: id, quantity: quantity.optional() }))
    .max(MAX_LINES)
    .optional()
    .describe('Units to send as another variant: all of the line, unless `quantity` is given'),
  additions: z
    .array(z.strictObject({ variantId: id, quantity }))
    .max(MAX_LINES)
    .optional(),
  shopPays: z.boolean().optional().describe('The shop bears any rise in the price, so the customer need not accept it'),
});

export type AmendmentRequest = z.infer<typeof amendmentRequest>;
