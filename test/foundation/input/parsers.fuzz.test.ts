import { domainToASCII } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanDescription } from '../../../shop/catalog/description.ts';
import { couponCode } from '../../../shop/catalog/pricing/coupons.ts';
import { divideWords } from '../../../shop/catalog/search/spelling.ts';
import { slug } from '../../../shop/catalog/slugs.ts';
import { endpointUrl } from '../../../shop/exchange/webhooks/address.ts';
import { withAsciiDomain } from '../../../shop/foundation/email.ts';
import { day, email, prose, storedEmail } from '../../../shop/foundation/fields.ts';
import { decimalsOf, formatFor } from '../../../shop/foundation/language/format.ts';
import { parseAmount, typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { duration, milliseconds } from '../../../shop/foundation/time/duration.ts';
import { posterName } from '../../../shop/marketing/forum/posters.ts';
import { countValues } from '../../../web/api/json.ts';
import { numberIn } from '../../../web/forms/forms.ts';
import { readForm } from '../../../web/forms/limits.ts';
import { fuzz } from '../../support/fuzz.ts';
import { anyText, dayLike, longText, shortText } from './generators.ts';

const shops = fc
  .record({
    locale: fc.constantFrom('en-GB', 'de-DE', 'de-CH', 'fr-FR', 'hi-IN', 'ar-EG', 'fa-IR', 'sv-SE', 'ja-JP', 'pt-PT'),
    currency: fc.constantFrom('GBP', 'EUR', 'CHF', 'JPY', 'HUF', 'INR'),
  })
  .map((shop) => ({ ...shop, timeZone: 'UTC' }));

test('a form is read back as a browser wrote it', () =>
  fuzz(fc.array(fc.tuple(shortText, shortText)), (fields) => {
    const read = readForm(String(new URLSearchParams(fields)));
    expect(new Map(Object.entries(read))).toEqual(new Map(fields));
  }));

test('the values of JSON are counted without parsing it', () => {
  // An empty list or object counts as if it held one value.
  const valuesIn = (value) =>
    1 + (value && typeof value === 'object' ? Object.values(value).reduce((n, v) => n + valuesIn(v), 0) || 1 : 0);
  return fuzz(fc.tuple(fc.jsonValue(), shortText), (value) => {
    expect(countValues(Buffer.from(JSON.stringify(value)))).toBe(valuesIn(value));
  });
});

test('a whole number is read exactly, or not at all', () =>
  fuzz(anyText, (typed) => {
    const digits = typed.trim().replace(/^-/, '');
    const isWhole = digits.length > 0 && digits.length <= 15 && [...digits].every((c) => c >= '0' && c <= '9');
    if (isWhole) expect(BigInt(numberIn(typed))).toBe(BigInt(typed));
    else expect(numberIn(typed)).toBeNaN();
  }));

test('money is read back as the shop writes it', () =>
  fuzz(fc.tuple(shops, fc.integer({ min: -99_999_999, max: 99_999_999 })), ([shop, amount]) => {
    const { money, decimal } = formatFor(shop);
    expect([parseAmount(money(amount), shop), parseAmount(decimal(amount), shop)]).toEqual([amount, amount]);
  }));

test('money that is read has the digits that were typed, and is never rounded', () => {
  const figures = fc.string({ unit: fc.constantFrom(..."0011259.., '-£€"), maxLength: 12 });
  return fuzz(fc.tuple(shops, figures), ([shop, typed]) => {
    const amount = parseAmount(typed, shop);
    if (amount === undefined) return;
    const digits = Number(typed.replace(/\D/g, ''));
    expect([1, 10, 100].slice(0, decimalsOf(shop.currency) + 1).map((scale) => digits * scale)).toContain(
      Math.abs(amount),
    );
    expect(amount < 0).toBe(typed.includes('-') && digits > 0);
  });
});

test('a day is accepted just when the calendar has it', () =>
  fuzz(fc.oneof(dayLike, anyText), (typed) => {
    const isDay = /^2\d{3}-\d\d-\d\d$/.test(typed) && new Date(typed).toJSON()?.startsWith(typed) === true;
    expect(day.safeParse(typed).success).toBe(isDay);
  }));

test('a duration adds up its units', () =>
  fuzz(fc.tuple(fc.nat(60), fc.nat(400), fc.nat(99), fc.nat(99), fc.nat(99)), ([w, d, h, m, s]) => {
    const [iso, seconds] = [`P${w}W${d}DT${h}H${m}M${s}S`, (((w * 7 + d) * 24 + h) * 60 + m) * 60 + s];
    expect(milliseconds(iso)).toBe(seconds * 1000);
    expect(duration.safeParse(iso).success).toBe(seconds >= 1 && seconds <= 366 * 86_400);
  }));

test('an e-mail address has one stored spelling, whichever way its domain is written', () => {
  const label = fc.oneof(shortText, fc.string({ unit: fc.constantFrom(...'abü-ßÉ例भाไทยＡ1'), minLength: 1 }));
  const addresses = fc
    .tuple(fc.oneof(fc.constant('Jo'), shortText), label)
    .map(([name, host]) => `${name}@${host}.test`);
  return fuzz(addresses, (typed) => {
    const stored = email.safeParse(typed).data;
    if (stored === undefined) return;
    expect([email.parse(stored), email.parse(withAsciiDomain(stored))]).toEqual([stored, stored]);
    expect(withAsciiDomain(stored).split('@')[1]).toBe(domainToASCII(typed.split('@')[1]));
  });
});

const MARKS_OUT_OF_ORDER = `a${'\u0301\u0316'.repeat(500_000)}`;

test('every field refuses a megabyte of anything, in words and in linear time', () => {
  const shop = { locale: 'en-GB', currency: 'GBP', timeZone: 'UTC' };
  const fields = [couponCode, slug, endpointUrl, email, storedEmail, day, duration, posterName.shape.displayName];
  fields.push(prose('the text', 200_000), typedAmount('the price', shop));
  // The letters on both sides keep white space from being trimmed away.
  const check = (text) => {
    for (const field of fields) expect(field.safeParse(`x${text}x`).error.issues[0].message).toMatch(/^(Enter|Give) /);
  };
  return fuzz(longText(1_000_000), check, { cost: 10, examples: [MARKS_OUT_OF_ORDER] });
});

test('cleaned HTML has only allowed tags, however deep it was', () => {
  const tags = [
    '<b>',
    '</i>',
    '<p>',
    '</p>',
    '<table>',
    '<svg>',
    '<script>',
    '<!--',
    '<a href="javascript:x">',
    '<',
    'word',
  ];
  const markup = fc
    .array(fc.oneof(fc.constantFrom(...tags), shortText), { maxLength: 12 })
    .map((parts) => parts.join(''));
  const inputs = fc
    .tuple(markup, fc.constantFrom(1, 1, 1, 700, 20_000))
    .map(([html, n]) => html.repeat(n).slice(0, 200_000));
  const check = (html) => {
    const cleaned = cleanDescription(html);
    expect(/<(?!\/?(p|b|i|a|br|table|td)[ >])|<a [^>]/.exec(cleaned)).toBeNull();
  };
  return fuzz(inputs, check, { cost: 4, examples: ['<b>'.repeat(33_000) + '</i>'.repeat(25_000)] });
});

test('dividing a search into words adds spaces and nothing else', () =>
  fuzz(shortText, (typed) => {
    expect(divideWords(typed).replaceAll(' ', '')).toBe(typed.replaceAll(' ', ''));
  }));
