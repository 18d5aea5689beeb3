import { z } from 'zod';
import { duration } from '../time/duration.ts';

const RATE = 'Enter a percentage from 0 to 100 with at most two decimals, such as 7.5';
const rate = z.string(RATE).regex(/^(100(\.00?)?|\d{1,2}(\.\d{1,2})?)$/, RATE);

/** The settings of the associates' programme. */
export const commissionSettings = z.object({
  linkedCommission: rate.describe('The percentage that an associate earns on the product that they linked to'),
  otherCommission: rate.describe('The percentage that an associate earns on the other goods of the order'),
  linkRememberedFor: duration,
  commissionHeldFor: duration,
});

export const DEFAULT_COMMISSION: z.infer<typeof commissionSettings> = {
  linkedCommission: '15',
  otherCommission: '5',
  linkRememberedFor: 'P30D',
  commissionHeldFor: 'P30D',
};
