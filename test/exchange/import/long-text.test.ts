import { afterAll, expect, test } from 'vitest';
import { FIELDS, fieldHeaded, labelOf } from '../../../shop/exchange/import/headings.ts';
import { importOptions } from '../../../shop/exchange/import/options.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { createDatabase } from '../../support/database.ts';
import { withinCaps } from '../../support/fuzz.ts';
import { catalogIn } from './fixtures.ts';

const db = connect(await createDatabase(), 3);
const { load } = catalogIn(db);
afterAll(() => db.end());

/** Normalising has to sort these, and takes quadratic time over it. */
const accents = (count) => `a${'\u0301\u0316'.repeat(count / 2)}`;
const read = (file) => load(file, { dryRun: true, images: true });

test('a pile of accents in any column is refused or left out, with no quadratic work', async () => {
  const others = FIELDS.filter((field) => !['name', 'price'].includes(field)).map(labelOf);
  for (const heading of others) {
    const file = `Name,Price,${heading}\nJug,5,${accents(190_000)}\n`;
    await withinCaps(async () => expect((await read(file)).columns, heading).toHaveLength(3));
  }
});

test.each([
  ['a name', `Name,Price\n${accents(500_000)},5\n`, /longer than 255 characters/],
  ['a price', `Name,Price\nJug,${accents(500_000)}\n`, /is not a number/],
  ['a description', `Name,Price,Description\nJug,5,${accents(190_000)}\n`, /more than 30 accents on one letter/],
  [
    'a description in which dropped characters hide them',
    `Name,Price,Description\nJug,5,a${'\u0301\u0316\x1b[0m'.repeat(90_000)}\n`,
    /more than 30 accents on one letter/,
  ],
])('%s of accents is an error that names the cause', (_, file, cause) =>
  withinCaps(async () => expect((await read(file)).errors).toMatch(cause)),
);

test("a terminal's codes are dropped, and one that never ends takes no quadratic work", () =>
  withinCaps(async () => {
    const name = '\x1b[1;31mRed\x1b(B\x1b[m \x1b]8;;https://shop.example\x07jug\x1b]8;;\x1b\\';
    const { errors, sample } = await read(`Name,Price,Description\n${name},5,\x1b${';?'.repeat(99_000)}\n`);
    expect([errors, sample[0].name]).toEqual(['', 'Red jug']);
  }));

test('a name is measured once it is composed', async () => {
  const { errors, sample } = await read(`Name,Price\n${'ệ'.normalize('NFD').repeat(255)},5\n`);
  expect([errors, sample[0].name]).toEqual(['', 'ệ'.repeat(255)]);
});

test("a long heading, or an image's long host, costs no more than a short one", () =>
  withinCaps(async () => {
    const long = accents(500_000);
    expect(fieldHeaded(long, 'plain')).toBeUndefined();
    expect(importOptions.safeParse({ map: [['Name', long]] }).error.issues[0].message).toMatch(/^A column.{1,150}$/);
    expect((await load('Name,Price\nJug,5\n', { map: [[long, 'sku']] })).errors).toMatch(/no column/);
    expect((await read(`Name,Price,${long}\nJug,5,x\n`)).errors).toBe('');
    const address = `https://a${'\u0301\u0316\xad'.repeat(33_000)}.example/jug.jpg`;
    expect((await read(`Name,Price,Image\nJug,5,${address}\n`)).warnings).toMatch(/not a web address/);
  }));
