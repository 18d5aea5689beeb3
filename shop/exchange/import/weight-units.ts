import { MAX_HEADING } from './heading-units.ts';

const GRAMS_IN = {
  'g|gr|grams?|grammes?|gramm|г': 1,
  'kgs?|kilos?|kilograms?|kilogramm|кг': 1000,
  'oz|ounces?': 28.349523125,
  'lbs?|pounds?': 453.59237,
};

const ENDINGS = Object.entries(GRAMS_IN).map(([names, grams]) => ({
  pattern: new RegExp(`(?:(?<!\\p{L})in )?(?<!\\p{L})(?:${names})[ .)\\]]*$`, 'iu'),
  grams,
}));

/** Takes the unit off the end of a heading or a cell, "Weight (kg)" or "1.5 lb", and gives the grams in one of it. */
export function splitWeightUnit(text: string): { rest: string; grams: number | undefined } {
  const plain = text.slice(0, MAX_HEADING).normalize('NFKC').replace(/\s+/g, ' ');
  const unit = ENDINGS.find(({ pattern }) => pattern.test(plain));
  return { rest: (unit ? plain.replace(unit.pattern, '') : plain).trim(), grams: unit?.grams };
}
