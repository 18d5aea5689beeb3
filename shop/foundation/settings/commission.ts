import { z } from 'zod';
import { percentage } from '../fields.ts';
import { duration } from '../time/duration.ts';

/** The settings of the associates' programme. */
export const commissionSettings = z.object({
  linkedCommission: percentage.describe('The percentage that an associate earns on the product that they linked to'),
  otherCommission: percentage.describe('The percentage that an associate earns on the other goods of the order'),
  linkRememberedFor: duration,
  commissionHeldFor: duration,
});

export const DEFAULT_COMMISSION: z.infer<typeof commissionSettings> = {
  linkedCommission: '15',
  otherCommission: '5',
  linkRememberedFor: 'P30D',
  commissionHeldFor: 'P30D',
};
