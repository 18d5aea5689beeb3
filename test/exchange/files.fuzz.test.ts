import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, test } from 'vitest';
import { applyUpdate } from '../../shop/exchange/feeds/update.ts';
import { readUpdate } from '../../shop/exchange/feeds/update-document.ts';
import { FIELDS, labelOf, STOCK_FIELDS } from '../../shop/exchange/import/headings.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { Refusal } from '../../shop/foundation/refusal.ts';
import { damaged, pieces } from '../support/damage.ts';
import { createDatabase } from '../support/database.ts';
import { fuzz } from '../support/fuzz.ts';
import { catalogIn, SHOPIFY, WOOCOMMERCE } from './import/fixtures.ts';

const db = connect(await createDatabase(), 2);
const { load, loadStock, rows, empty } = catalogIn(db);
afterAll(() => db.end());

async function restock() {
  await empty();
  await load('Name,SKU,Price,Cost,Stock,Attribute: Cups (integer)\nMug,A1,5,2,3,4\n', { supplier: 'North' });
  return rows();
}

const awkward = fc.oneof(
  fc.constantFrom(
    '-1',
    '1e99',
    '999999.99',
    '1,000',
    '#N/A',
    '2999-12-31 23:59:59.999999-14',
    '1000-01-01',
    '0000-01-01',
    '9'.repeat(20),
  ),
  pieces('a', '1', ' ', '\0', '\x1b[', '\\', '>', ',', '"', "'", '%', '{', '\n', 'İ', 'ß', '\ufdfa', '🫖', '<p>', '/'),
  fc
    .tuple(fc.constantFrom('🫖', '\ufdfa', ',', ' ', '>a', 'x'), fc.constantFrom(127, 200, 255, 2000, 100_000))
    .map(([unit, times]) => `a${unit.repeat(times)}`),
);

describe('a sheet', () => {
  const AMOUNTS = ['0', '2', '5.50', '40'];
  const DAYS = ['2020-01-01', '2999-12-31'];
  /** Mostly values that pass, so that files get as far as being saved. */
  const USUAL = {
    Handle: ['mug', 'jug'],
    Name: ['Mug', 'Jug', 'Jug - S'],
    SKU: ['A1', 'B2', 'C3'],
    Type: ['simple', 'variable', 'variation'],
    Parent: ['A1', 'B2'],
    Status: ['draft', 'published', 'archived'],
    Supplier: ['North', 'South'],
    Stock: ['0', '3', '10+', 'parent', 'sold out'],
    Price: AMOUNTS,
    Cost: AMOUNTS,
    'Promotional price': AMOUNTS,
    'Promotion starts': DAYS,
    'Promotion ends': DAYS,
    'Promotion period': [DAYS.join('/')],
    'Attribute: Made (date)': DAYS,
  };
  const EXTRA = [
    'Type',
    'Parent',
    'Attribute 1 name',
    'Attribute 1 value(s)',
    'Attribute: Cups (decimal)',
    'Attribute: Made (date)',
  ];

  function sheets(needed: string[], optional: string[]) {
    const cell = (heading: string) =>
      fc.oneof(
        { weight: 12, arbitrary: fc.constantFrom(...(USUAL[heading] ?? ['1', '0'])) },
        { weight: 2, arbitrary: fc.constant('') },
        { weight: 1, arbitrary: awkward },
      );
    return fc
      .shuffledSubarray(optional, { maxLength: 6 })
      .map((chosen) => [...new Set([...needed, ...chosen])])
      .chain((headings) =>
        fc.array(fc.tuple(...headings.map(cell)), { minLength: 1, maxLength: 4 }).map((lines) => [headings, ...lines]),
      )
      .map((lines) =>
        lines.map((cells) => cells.map((text) => `"${text.replaceAll('"', '""')}"`).join(',')).join('\n'),
      );
  }

  async function expectImportOrRefusal(send) {
    const before = await restock();
    const report = await send();
    // An upload's report is stored, so it must be JSON that PostgreSQL takes.
    await db`select ${db.json(report)}::jsonb`;
    expect(JSON.stringify(report).length).toBeLessThan(100_000);
    if (report.errors) expect(await rows()).toEqual(before);
    else
      expect(await db`select from products p where not exists (select from variants where product_id = p.id)`).toEqual(
        [],
      );
  }

  test('of products is imported, or refused with nothing changed', () =>
    fuzz(
      sheets(['Name', 'Price'], [...FIELDS.map(labelOf), ...EXTRA]),
      (file) => expectImportOrRefusal(() => load(file)),
      { cost: 10 },
    ));

  test('of stock is imported, or refused with nothing changed', () =>
    fuzz(
      sheets(['SKU', 'Stock'], STOCK_FIELDS.map(labelOf)),
      (file) => expectImportOrRefusal(() => loadStock('North', file)),
      { cost: 25 },
    ));

  test('that another platform exported, then damaged, is imported or refused', () =>
    fuzz(
      damaged(fc.constantFrom(SHOPIFY, WOOCOMMERCE).map((file) => Buffer.from(file))),
      (file) => expectImportOrRefusal(() => load(file)),
      { cost: 25 },
    ));
});

describe('an XML update', () => {
  const escaped = (text: string) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const documents = fc.record({
    names: fc.array(
      pieces('a', '1', ' x', '<', '&', ']]>', '"', 'é', '€', 'Ж', '🫖').map((name) => `n${name}`),
      { maxLength: 5 },
    ),
    encoding: fc.constantFrom('UTF-8', 'UTF-16LE', 'UTF-16BE', 'UTF-32LE'),
    addBOM: fc.boolean(),
  });

  function written({ names, encoding, addBOM }) {
    const entries = names.map((name, i) => `<product id="${i}">\n<name>${escaped(name)}</name></product>`).join('');
    const xml = `<?xml version="1.0" encoding="${encoding}"?><catalogUpdate currency="GBP">${entries}</catalogUpdate>`;
    return iconv.encode(xml, encoding, { addBOM });
  }

  async function* inPieces(bytes: Buffer, size = 65_536) {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }

  function expectClearRefusal(error) {
    if (!(error instanceof Refusal)) throw error;
    expect(error.message).toMatch(/Line \d+|encoding/);
  }

  test('is read as it was written, in pieces of any size', () =>
    fuzz(fc.tuple(documents, fc.integer({ min: 1, max: 400 })), async ([document, size]) => {
      const { entries } = await readUpdate(inPieces(written(document), size));
      expect(entries.map(({ values }) => values.name.text)).toEqual(document.names);
    }));

  test('that is damaged is read, or refused with its line', () =>
    fuzz(damaged(documents.map(written)), (bytes) => readUpdate(inPieces(bytes)).catch(expectClearRefusal)));

  test('with awkward values is applied, or refused with nothing changed', () => {
    const value = fc.oneof(awkward, fc.constantFrom('', '0', '4.50', 'true', 'draft', '2030-01-01')).map(escaped);
    const entryOf = (start: string, fields: string[]) =>
      fc.tuple(fc.constantFrom(...fields), value).map(([field, text]) => {
        const inside = field === 'attributes' ? `<attribute name="Cups">${text}</attribute>` : text;
        return `<${start}><${field}>${inside}</${field}></${start.split(' ')[0]}>`;
      });
    const entries = fc.oneof(
      entryOf('product slug="mug"', [
        'name',
        'description',
        'status',
        'featured',
        'department',
        'manufacturer',
        'taxClass',
        'attributes',
      ]),
      entryOf('variant sku="A1"', ['name', 'sku', 'regularPrice', 'promoPrice', 'promoFirstDay', 'promoLastDay']),
    );
    return fuzz(
      entries,
      async (entry) => {
        const before = await restock();
        try {
          const update = await readUpdate(
            inPieces(Buffer.from(`<catalogUpdate currency="GBP">${entry}</catalogUpdate>`)),
          );
          await db.begin((tx) => applyUpdate(tx, update));
        } catch (error) {
          expectClearRefusal(error);
          expect(await rows()).toEqual(before);
        }
      },
      { cost: 25 },
    );
  });
});
