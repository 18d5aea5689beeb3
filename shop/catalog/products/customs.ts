/** What customs asks of a product. Packing slips print it for parcels that cross a border. */
import { z } from 'zod';
import { country } from '../../foundation/addresses/address.ts';
import { optionalText } from '../../foundation/fields.ts';

/** Stored as digits alone. The first six are the same everywhere, and a country may add more. */
export const hsCode = optionalText('the HS code', 30)
  .overwrite((typed) => typed.replace(/[\s.-]/g, ''))
  .regex(/^(\d{6,13})?$/, 'Enter the HS code as 6 to 13 digits, like 6912.00');

export const customsFields = z.object({
  customsDescription: optionalText('the description for customs')
    .nullish()
    .describe("What it is in plain words, such as Stoneware mug. Without one, customs gets the product's name"),
  hsCode: hsCode.nullish().describe('Its Harmonized System code, of 6 to 13 digits. Full stops and spaces are dropped'),
  originCountry: country.nullish().describe('Where it was made'),
});

export type CustomsDetails = Record<keyof typeof customsFields.shape, string | null>;

/** Empty text is stored as none, and what is left out stays undefined. */
export function customsColumns(given: z.infer<typeof customsFields>): z.infer<typeof customsFields> {
  const stored = (text: string | null | undefined): string | null | undefined => (text === '' ? null : text);
  const { customsDescription, hsCode, originCountry } = given;
  return { customsDescription: stored(customsDescription), hsCode: stored(hsCode), originCountry };
}
