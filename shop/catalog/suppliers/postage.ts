import { z } from 'zod';
import { amount } from '../../foundation/fields.ts';

export const postage = z.strictObject(
  {
    perPart: amount.describe('Charged once for goods that are ordered from it together'),
    perItem: amount.describe('Charged for each unit'),
  },
  'Give the postage as perPart and perItem',
);

/** What a supplier charges the shop for postage and handling. */
export type Postage = z.infer<typeof postage>;

export const NO_POSTAGE: Postage = { perPart: 0, perItem: 0 };

export function postageFor(terms: Postage | null, units: number): number {
  return terms ? terms.perPart + terms.perItem * units : 0;
}
