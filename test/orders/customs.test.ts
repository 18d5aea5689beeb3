import { expect, test } from 'vitest';
import { crossesCustoms } from '../../shop/foundation/addresses/customs-areas.ts';
import { barcodeWriter } from '../../shop/orders/supplier-queues/barcode.ts';

test.each([
  ['GB', 'GB', 'LS1 4AB', false],
  ['GB', 'IM', 'IM1 1AA', false],
  ['GB', 'GB', 'je2 3ab', true],
  ['GB', 'IE', undefined, true],
  ['DE', 'FR', '75001', false],
  ['DE', 'CH', '8001', true],
  ['ES', 'ES', '28001', false],
  ['ES', 'ES', '35001', true],
  ['FR', 'FR', '97400', true],
  ['US', 'US', '96813', false],
  ['US', 'US', '09012-1234', true],
  ['CN', 'US', '12207', true],
])('from %s to %s %s, customs is %s', (from, country, postcode, expected) => {
  expect(crossesCustoms(from, { country, postcode })).toBe(expected);
});

test('a barcode has the start and stop of Code 128, and a margin on each side', async () => {
  const { width, path } = (await barcodeWriter())('1042-2');
  const modules = Array(width).fill(0);
  for (const [, x, bar] of path.matchAll(/M(\d+) 0h(\d+)/g)) modules.fill(1, Number(x), Number(x) + Number(bar));
  expect(modules.join('')).toMatch(/^0{10}11010011100([01]{11})+11000111010110{10}$/);
});
