export const PLACES = {
  albany: { country: 'US', region: 'NY', city: 'Albany', postcode: '12207' },
  manhattan: { country: 'US', region: 'NY', city: 'New York', postcode: '10001' },
  austin: { country: 'US', region: 'TX', city: 'Austin', postcode: '78701' },
  vancouver: { country: 'CA', region: 'BC', city: 'Vancouver', postcode: 'V6B 1A1' },
  madrid: { country: 'ES', city: 'Madrid', postcode: '28001' },
  lasPalmas: { country: 'ES', city: 'Las Palmas', postcode: '35001' },
  berlin: { country: 'DE', city: 'Berlin', postcode: '10115' },
};

export const HEADINGS =
  'Country code,State code,Postcode / ZIP,City,Rate %,Tax name,Priority,Compound,Shipping,Tax class';

/** A rate for each ZIP code from 10000 up: 7% and, as hundredths, the code's last two digits. */
export function zipCodeFile(count: number) {
  const zips = Array.from({ length: count }, (_, i) => String(10_000 + i));
  return [HEADINGS, ...zips.map((zip) => `US,,${zip},,7.${zip.slice(3)},Tax,1,1,0,`)].join('\n');
}
