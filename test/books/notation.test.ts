import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFor } from '../../shop/foundation/language/format.ts';
import { parseAmount } from '../../shop/foundation/money/typed-amount.ts';
import { writeCsv } from '../../shop/foundation/sheets/csv-writer.ts';

const shopIn = (locale, currency) => ({ locale, currency, timeZone: 'UTC' });

test.each([
  ['1,250.50', 'en-GB', 'GBP', 125050],
  [' £12 ', 'en-GB', 'GBP', 1200],
  ['.5', 'en-GB', 'GBP', 50],
  ['1.250,50 €', 'de-DE', 'EUR', 125050],
  ['1.250', 'de-DE', 'EUR', 125000],
  ['1 250,5', 'fr-FR', 'EUR', 125050],
  ["1'250.50", 'de-CH', 'CHF', 125050],
  ['¥1,250', 'ja-JP', 'JPY', 1250],
  ['12.5', 'ja-JP', 'JPY', undefined],
  ['0.500', 'de-DE', 'EUR', undefined],
])('"%s" in %s and %s is %s', (typed, locale, currency, amount) => {
  expect(parseAmount(typed, shopIn(locale, currency))).toBe(amount);
});

test.each(['', '.', '£', '12,50', '1.005', '1e3', '0x10', '1,2,3', '1 2', '1£2', '$5', '--1', '9'.repeat(17)])(
  '"%s" is not guessed at',
  (typed) => expect(parseAmount(typed, shopIn('en-GB', 'GBP'))).toBeUndefined(),
);

test('whatever a shop writes, it reads back', () => {
  const locales = fc.constantFrom(
    'en-GB',
    'en-IN',
    'de-DE',
    'de-AT',
    'de-CH',
    'fr-FR',
    'es-ES',
    'sv-SE',
    'ar-EG',
    'he',
  );
  const shops = fc.tuple(locales, fc.constantFrom('GBP', 'EUR', 'JPY', 'HUF', 'DKK', 'EGP'));
  const readsBack = fc.property(shops, fc.integer(), ([locale, currency], amount) => {
    const shop = shopIn(locale, currency);
    const { money, decimal } = formatFor(shop);
    expect([parseAmount(money(amount), shop), parseAmount(decimal(amount), shop)]).toEqual([amount, amount]);
  });
  fc.assert(readsBack, { seed: 1, numRuns: 500 });
});

const csvOf = async (cells) => String(await buffer(writeCsv({ Cell: (cell) => cell }, cells)));

test('in CSV, text stays text and numbers stay numbers', async () => {
  const csv = await csvOf(['=1+1', '-2', 'a;=1', 'Crème, "x"', 'a\nb', -3, { decimal: '-0.50' }, { decimal: '=1' }]);
  expect(csv).toBe(`\uFEFFCell\r\n'=1+1\r\n'-2\r\n"a;=1"\r\n"Crème, ""x"""\r\n"a\nb"\r\n-3\r\n-0.50\r\n'=1\r\n`);
  expect(await csvOf([])).toBe('\uFEFFCell\r\n');
});

test('CSV whose rows fail does not end as if whole', async () => {
  async function* failing() {
    yield 'first';
    throw new Error('The database has gone');
  }
  await expect(csvOf(failing())).rejects.toThrow('has gone');
});
