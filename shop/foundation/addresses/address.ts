import { z } from 'zod';
import { optionalText, text } from '../fields.ts';
import type { Format } from '../language/format.ts';
import { COUNTRY_CODES, needsPostcode } from './countries.ts';

export const country = z
  .string('Choose a country')
  .trim()
  .toUpperCase()
  .refine((code) => COUNTRY_CODES.includes(code), 'Choose a country, by its two-letter code such as GB');

export const address = z
  .strictObject({
    name: text('the full name'),
    line1: text('the first line of the address'),
    line2: optionalText('the second line of the address').optional(),
    city: text('the town or city', 100),
    region: optionalText('the county, state or region', 100).optional(),
    postcode: optionalText('the postcode', 20).optional(),
    country,
  })
  .refine(({ country, postcode }) => Boolean(postcode) || !needsPostcode(country), {
    path: ['postcode'],
    message: 'Enter the postcode',
  });

export type Address = z.infer<typeof address>;

/** An address as it goes on a parcel. */
export function addressLines(
  { name, line1, line2, city, region, postcode, country }: Address,
  format: Format,
): string[] {
  return [name, line1, line2, city, region, postcode, format.country(country)].flatMap((line) => line || []);
}
