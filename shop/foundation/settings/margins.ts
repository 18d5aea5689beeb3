import { z } from 'zod';
import { percentage } from '../fields.ts';

/** When the owner is warned that a supplier is leaving too little. */
export const marginSettings = z.object({
  costRiseThreshold: percentage
    .nullable()
    .describe('The owner is mailed when a cost rises by more than this percentage; null for never'),
  minimumMargin: percentage
    .nullable()
    .describe("The owner is mailed when a part's margin is a smaller percentage of its income; null for never"),
  pauseLowMarginParts: z
    .boolean()
    .describe('Whether a part below `minimumMargin`, or below 0 if that is null, waits for staff'),
});

export const DEFAULT_MARGINS: z.infer<typeof marginSettings> = {
  costRiseThreshold: null,
  minimumMargin: null,
  pauseLowMarginParts: false,
};
