import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readTaxFile } from '../../shop/exchange/tax-file/read.ts';
import { HEADINGS } from '../catalog/pricing/fixtures.ts';

const folder = await mkdtemp(join(tmpdir(), 'waybill-tax-'));
afterAll(() => rm(folder, { recursive: true }));

async function read(...lines) {
  await writeFile(join(folder, 'rates.csv'), lines.join('\r\n'));
  return readTaxFile(join(folder, 'rates.csv'));
}

test.each([
  ["WooCommerce's headings", [HEADINGS, 'US,NY,10001; 112*,*,4.8750,City,2,0,1,']],
  ['no headings', ['US,NY,10001;112*,,4.875,City,2,0,1,']],
  [
    'German headings, semicolons and a title',
    [
      'Steuern',
      'Land;Staat;PLZ;Stadt;Satz %;Steuername;Priorität;Zusammen;Versand;Klasse',
      'us;New York;"10001;112*";;4,875 %;City;2;0;1;',
    ],
  ],
  [
    'its columns in another order',
    ['Rate,Country,ZIP,State,Shipping,Priority,Name', '4.875,US,10001;112*,US-NY,yes,2,City'],
  ],
  [
    'a row given twice',
    [HEADINGS, 'US,NY,10001;112*,,4.875,City,2,0,1,', HEADINGS, 'US,NY,112*;10001,,4.8750,City,2,0,1,'],
  ],
])('a file with %s is read', async (_, lines) => {
  const rate = { country: 'US', region: 'NY', postcodes: ['10001', '112*'], cities: [], name: 'City', rate: '4.875' };
  expect(await read(...lines)).toEqual({
    rates: [{ ...rate, priority: 2, onShipping: true, taxClass: 'standard', fromUnitPrice: 0, yieldsToLocal: false }],
    warnings: [],
    errors: [],
  });
});

test('ZIP codes that a spreadsheet has shortened get their zeros back, with a warning', async () => {
  const { rates, warnings } = await read(HEADINGS, 'US,MA,1001,,6.25,Tax,1,1,0,', 'US,PR,601...988,,11.5,Tax,1,1,0,');
  expect(rates.map((rate) => rate.postcodes)).toEqual([['01001'], ['00601...00988']]);
  expect(warnings).toEqual([expect.stringMatching(/leading zeros.*row 2/)]);
});

test('a city beside a postcode is kept only to tell two rates apart', async () => {
  const { rates } = await read(HEADINGS, 'US,WA,98001,Auburn,10.2,Tax,1,0,1,', 'US,WA,98001,Algona,10.1,Tax,1,0,1,');
  expect(rates.map((rate) => rate.cities)).toEqual([[], ['Algona']]);
});

test.each([
  [['*,*,*,*,20,VAT,1,0,1,'], 2, 'Give a country code'],
  [['USA,NY,,,4,Tax,1,0,1,'], 2, 'such as US, not “USA”'],
  [['US,NY,,,n/a,Tax,1,0,1,'], 2, 'as a percentage, not “n/a”'],
  [['US,ZZ,,,4,Tax,1,0,1,'], 2, '“ZZ” is not a region of US'],
  [['US,NY,,,,Tax,1,0,1,'], 2, 'Give the rate'],
  [['US,NY,,,104,Tax,1,0,1,'], 2, 'from 0 to 100'],
  [['US,NY,,,4,Tax,1,0,perhaps,'], 2, 'under Shipping'],
  [['US,NY,,,4,875,Tax,1,0,1,books'], 2, 'more cells'],
  [['US,NY,,,0.04,Tax,1,0,1,', 'US,TX,,,0.0625,Tax,1,0,1,'], 2, 'look like fractions'],
  [['US,NY,,,4,Tax,1,0,1,', 'US,New York,,,8,Tax,1,0,1,'], 3, 'Row 2 has another rate'],
  [['CA,,,,5,GST,1,0,1,', 'CA,QC,,,9.5,QST,2,1,1,'], 3, 'tax on tax'],
])('%j is refused with the row and the cause', async (lines, row, cause) => {
  expect((await read(HEADINGS, ...lines)).errors).toEqual([{ row, message: expect.stringContaining(cause) }]);
});

test('a wrong first row is not taken for a title', async () => {
  const { errors } = await read('US,NY,,,four,Tax,1,0,1,', 'US,TX,,,6.25,Tax,1,0,1,');
  expect(errors).toEqual([{ row: 1, message: expect.stringContaining('“four”') }]);
});

test('a catalog is not taken for rates', async () => {
  await expect(read('Name,Price', 'Kettle,20.00')).rejects.toThrow('not a file of tax rates');
});
