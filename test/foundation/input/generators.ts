import fc from 'fast-check';

/** Pieces that mean something to one parser or another, or that no parser expects. */
const PIECES = [
  ...'0 1 7 12 000 2147483648 99999999999999999999 - + . , e E % _ \\ & = ? # / @ : ; * ! | ( ) < > " \' £ € x P T D'.split(
    ' ',
  ),
  ...[
    '',
    ' ',
    '\t',
    '\r\n',
    '\0',
    '\u00a0',
    '\u200d',
    '\u202e',
    '\ufeff',
    '\u0301',
    '\u0345',
    '\u0f73',
    'ǅ',
    'ß',
    'İ',
    'ﷺ',
    '😀',
  ],
  ...[
    '٣',
    '１',
    '％',
    '＼',
    '’',
    '−',
    'é',
    'ｹ',
    'ﾞ',
    '茶',
    '한',
    'เสื้อ',
    'कुत्ता',
    'قَهْ',
    'xn--',
    'wi-fi',
    'knives',
    'the',
  ],
  ...['true', 'null', 'NaN', 'Infinity', '__proto__', 'constructor', '<b>', '</p>', '<td colspan="99999999">', '&amp;'],
];

const piece = fc.constantFrom(...PIECES);
const digits = (min: number, max: number, width: number) =>
  fc.integer({ min, max }).map((number) => String(number).padStart(width, '0'));

/** Mostly real days, and some that no calendar has. */
export const dayLike = fc
  .tuple(fc.oneof(digits(1990, 2040, 4), digits(0, 9999, 4)), digits(0, 13, 2), digits(0, 32, 2))
  .map((parts) => parts.join('-'));

export const shortText = fc.oneof(
  { weight: 4, arbitrary: fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join('')) },
  fc.string({ unit: 'binary', maxLength: 20 }),
  fc.oneof(fc.integer({ min: -2, max: 30 }), fc.maxSafeInteger(), fc.double()).map(String),
  dayLike,
);

/** A few pieces over and over, then something else: the shape on which backtracking and nesting are slowest. */
export function longText(length: number) {
  const run = fc.array(fc.constantFrom(...PIECES.filter(Boolean)), { minLength: 1, maxLength: 3 });
  return fc
    .tuple(piece, run, piece)
    .map(([start, run, end]) => start + ''.padEnd(length, run.join('')).toWellFormed() + end);
}

export const anyText = fc.oneof({ weight: 20, arbitrary: shortText }, longText(190), longText(50_000));
