import { expect, test } from 'vitest';
import { planCombinations } from '../../../shop/catalog/products/combination-plan.ts';
import { nameFrom, optionsOf } from '../../../shop/catalog/products/options.ts';

const NAMES = ['Size', 'Colour'];

/** "M / Red" has those options, "-M / Red" is archived too, and "=M / Red" has only that name. */
const variantsLike = (...texts) =>
  texts.map((text, i) => {
    const name = text.replace(/^[-=]/, '');
    const options = text.startsWith('=') ? [] : name.split(' / ').map((value, n) => [NAMES[n], value]);
    return { id: i + 1, name, options, pictureId: null, isArchived: text.startsWith('-') };
  });

function outcome(variants, ...lists) {
  const wanted = lists.map((list, n) => ({ name: NAMES[n], values: list.split(' ') }));
  const { kept, added, archived } = planCombinations(variantsLike(...variants), wanted);
  const after = [...kept, ...added].sort((a, b) => a.position - b.position);
  const names = after.map(({ variant, options }) => `${variant?.id ?? 'new'} ${nameFrom(options)}`);
  return [...names, ...archived.map(({ id }) => `${id} archived`)].join(', ');
}

test.each([
  ['a new option takes its first value', ['S', 'M'], ['S M', 'Red'], '1 S / Red, 2 M / Red'],
  ['a dropped option keeps the first of each', ['S / Red', 'S / Navy'], ['S'], '1 S, 2 archived'],
  ['a replaced value is not taken for a rename', ['S', 'M'], ['S L'], '1 S, new L, 2 archived'],
  ['a change of case or order keeps them', ['s', 'm'], ['M S'], '2 M, 1 S'],
  ['a value that comes back is restored', ['S', '-M'], ['S M'], '1 S, 2 M'],
  [
    'an archived combination stays so',
    ['S / Red', '-S / Navy', 'M / Navy'],
    ['S M', 'Red Navy'],
    '1 S / Red, new M / Red, 3 M / Navy',
  ],
  ['names are read in any order', ['=Red, M', '=Gift box'], ['M', 'Red'], '1 M / Red, 2 archived'],
  ['alike values go by their place', ['=34 / 32'], ['32 34', '32'], 'new 32 / 32, 1 34 / 32'],
])('%s', (_what, variants, lists, expected) => {
  expect(outcome(variants, ...lists)).toBe(expected);
});

test('values keep their order when the first combinations are missing', () => {
  const variants = variantsLike('S / Red', 'S / Teal', 'M / Navy', 'M / Red', 'M / Teal', 'L / Red');
  expect(optionsOf(variants)).toEqual([
    { name: 'Size', values: ['S', 'M', 'L'] },
    { name: 'Colour', values: ['Navy', 'Red', 'Teal'] },
  ]);
});

test.each([[['S', 's']], [['S', 'M / Red']], [['S', '=M']]])('%j are not separate choices', (texts) => {
  expect(optionsOf(variantsLike(...texts))).toEqual([]);
});
