import { mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { readOrderFile } from '../../../shop/exchange/order-files/read.ts';
import { DEFAULTS } from '../../../shop/foundation/settings/settings.ts';
import { totalOf } from '../../../shop/orders/paid-orders/amounts.ts';
import { mergeReports } from '../../../shop/orders/paid-orders/merge.ts';
import { workbook } from '../import/fixtures.ts';

const folder = await mkdtemp(join(inject('scratch'), 'order-files-'));
const sample = (name) => readFile(new URL(name, import.meta.url), 'utf8');
const [SHOPIFY, PLAIN] = [await sample('shopify-orders.csv'), await sample('plain-orders.csv')];
let count = 0;

async function read(text, options?) {
  const path = join(folder, String(++count));
  await writeFile(path, text);
  return readOrderFile(path, DEFAULTS, options);
}

/** The first order of the Shopify sample, with some of its text changed. */
async function firstWith(from, to) {
  return (await read(SHOPIFY.replace(from, to))).orders[0].report;
}

describe('a Shopify export', () => {
  test('gives its paid, unshipped orders, with the discount and tax shared over their lines', async () => {
    const { orders, errors, warnings } = await read(SHOPIFY);
    expect([errors, warnings]).toEqual([[], []]);
    expect(orders.map(({ skipped }) => skipped)).toEqual([
      null,
      null,
      'It has been sent.',
      'It is not paid.',
      'It is cancelled.',
      'It has nothing to send.',
    ]);
    expect(orders[0].report).toMatchObject({
      ...{
        reference: '7410000002001',
        number: '#2001',
        placedAt: '2026-10-07T07:50:26.000Z',
        deliveryNote: 'Side door',
      },
      ...{ pricesIncludeTax: false, shipping: 500, shippingTax: 100, hold: null, fraudWarning: null },
      shippingAddress: { name: 'Zoë Müller', line2: 'Flat 2, rear' },
      lines: [
        { sku: 'MUG', quantity: 2, unitPrice: 1000, discount: 200, tax: 360 },
        { sku: 'POT', quantity: 1, unitPrice: 3000, discount: 300, tax: 540 },
      ],
    });
    expect(orders[1].report).toMatchObject({
      ...{ pricesIncludeTax: true, fraudWarning: 'The risk of fraud is rated high.', hold: null },
      shippingAddress: { postcode: '02118' },
      lines: [{ fulfilled: 1 }, { fulfilled: 0, tax: 200 }],
    });
  });

  test.each([
    ['untaxed shipping', '45.00,5.00,9.00,59.00,5.00', { shipping: 500, shippingTax: 0 }, 5900],
    [
      'a discount on the shipping',
      '50.00,5.00,10.00,60.00,5.00',
      { shipping: 0, lines: [{ discount: 0 }, { discount: 0 }] },
      6000,
    ],
    [
      'a subtotal from before the discount',
      '50.00,4.00,9.00,58.00,5.00',
      { shipping: 400, lines: [{ discount: 200 }, { discount: 300 }] },
      5800,
    ],
    [
      'a total that nothing explains',
      '45.00,5.00,10.00,61.00,5.00',
      { hold: expect.stringContaining('total as £61.00') },
      6000,
    ],
  ])('is read by its total: %s', async (_, figures, expected, total) => {
    const report = await firstWith('45.00,5.00,10.00,60.00,5.00', figures);
    expect([report, totalOf(report)]).toMatchObject([{ hold: null, ...expected }, total]);
  });

  test('holds an order that is partly refunded, and keeps another currency', async () => {
    expect(await firstWith('Side door,,0.00', ',,10.00')).toMatchObject({
      refunds: [{ amount: 1000 }],
      hold: expect.stringContaining('£10.00 of it'),
    });
    expect(await firstWith('GBP', 'USD')).toMatchObject({ currency: 'USD' });
  });

  test('goes by the number where a spreadsheet has spoilt the id, and a store later gives the lines theirs', async () => {
    expect((await firstWith('7410000002001', '7410000002001.0')).reference).toBe('7410000002001');
    const filed = await firstWith('7410000002001', '7.41E+12');
    expect(filed.reference).toBe('#2001');
    const lines = filed.lines.toReversed().map((line) => ({ ...line, id: `gid-${line.sku}` }));
    const { report, renamed } = mergeReports(
      filed,
      { ...filed, reference: '7', updatedAt: filed.placedAt, lines },
      true,
    );
    expect(renamed).toEqual([
      { from: 'file-1', to: 'gid-MUG' },
      { from: 'file-2', to: 'gid-POT' },
    ]);
    expect(report).toMatchObject({ reference: '7', lines: [{ wanted: 2 }, { wanted: 1 }] });
  });

  test('does not double an order that is in it twice, or send one that has lost its first row', async () => {
    const [headings, first, second] = SHOPIFY.split('\n');
    expect(await read([headings, first, second, first, second].join('\n'))).toMatchObject({
      orders: [],
      errors: [{ row: 4, message: expect.stringContaining('twice') }],
    });
    expect(await read([headings, second].join('\n'))).toMatchObject({ orders: [], errors: [{ row: 2 }] });
  });
});

describe('a workbook', () => {
  /** A cell as a spreadsheet keeps it, once it has recognised a number, a day or a truth value. */
  function cellOf(text: string) {
    if (/^(true|false)$/.test(text)) return `<c t="b"><v>${Number(text === 'true')}</v></c>`;
    if (/^\d{4}-\d\d-\d\d$/.test(text)) return `<c s="2"><v>${Date.parse(text) / 86_400_000 + 25_569}</v></c>`;
    if (/^0\d{4}$/.test(text)) return `<c s="1"><v>${Number(text)}</v></c>`;
    if (/^\d+(\.\d+)?$/.test(text)) return `<c><v>${Number(text).toPrecision(17)}</v></c>`;
    return text ? `<c t="inlineStr"><is><t>${text.replaceAll('"', '')}</t></is></c>` : '<c/>';
  }

  test.each([
    ['a Shopify export', SHOPIFY.replace(',POT,true', ',POT,false')],
    ['a plain sheet', PLAIN],
  ])('of %s gives the same orders as its CSV', async (_, csv) => {
    const rows = csv
      .trim()
      .split('\n')
      .map(
        (row) =>
          `<row>${row
            .split(/,(?! )/)
            .map(cellOf)
            .join('')}</row>`,
      );
    const { orders, errors } = await read(workbook(rows.join('')));
    expect([orders.length > 1, errors]).toEqual([true, []]);
    expect(orders).toEqual((await read(csv)).orders);
  });
});

describe('a plain sheet', () => {
  test('has its shipping once for each order, and its tax on each line', async () => {
    const { orders, warnings } = await read(PLAIN);
    expect(orders.map(({ report }) => [report.reference, totalOf(report)])).toEqual([
      ['A-17', 150_545],
      ['A-18', 4197],
    ]);
    expect(warnings).toEqual([expect.stringContaining('prices are taken to exclude tax')]);
  });

  test('reads the same with a title, semicolons, decimal commas and a total', async () => {
    const german = PLAIN.replaceAll(',', ';')
      .replace('St; rear', 'St, rear')
      .replace(/(\d)\.(\d)/g, '$1,$2');
    const { orders } = await read(`Orders of October\n\n${german}Total;;;;;;;;;6;;;\n`);
    expect(orders.map(({ report }) => report)).toEqual((await read(PLAIN)).orders.map(({ report }) => report));
  });

  test.each([
    ['10.50', '$10.50', 2, 'marked $, and the order is in GBP'],
    ['10.50', '10.505', 2, 'more decimals than GBP'],
    ['10.50', '', 2, 'Unit price: It is empty'],
    ['POT,1', 'POT,1.5', 3, 'not a whole number'],
    ['246.05,3.95', '246.05,2.00', 3, 'Shipping: It differs from row 2'],
    ['1 Mill Lane', '1, Mill Lane', 2, 'more cells than there are headings'],
    [/A-17.*(,POT)/, ',,,,,,,$1', 3, 'may be a line of order A-17'],
  ])('leaves out the whole order, and only that, with %s as %s', async (from, to, row, words) => {
    expect(await read(PLAIN.replace(from, to))).toMatchObject({
      orders: [{ report: { number: 'A-18' } }],
      errors: [{ row, message: expect.stringContaining(words) }],
    });
  });

  test('takes a name for the same however its accents are encoded', async () => {
    expect((await read(PLAIN.replace('Zoë', 'Zoë'.normalize('NFD')))).errors).toEqual([]);
  });

  test('is refused without the columns that an order needs, or with prices in an unnamed currency', async () => {
    await expect(read(PLAIN.replace('Unit price', 'Cost'))).rejects.toThrow('No column is headed "Unit price"');
    expect((await read(PLAIN.replace('Unit price', 'Price (EUR)'))).orders).toEqual([]);
  });

  test('takes a locale for a number that could be read in two ways', async () => {
    const text = 'Order,Address,SKU,Qty,Price\n1,Here,MUG,1,"1,250"\n';
    expect((await read(text)).errors).toMatchObject([{ message: expect.stringContaining('ambiguous') }]);
    expect((await read(text, { locale: 'en-GB' })).orders[0].report.lines).toMatchObject([{ unitPrice: 125_000 }]);
  });
});
