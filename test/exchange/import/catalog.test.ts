import { truncate } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { exportCatalog } from '../../../shop/exchange/import/export.ts';
import { startHeartbeat } from '../../../shop/exchange/import/heartbeat.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { readSettings } from '../../../shop/foundation/settings/settings.ts';
import { markOf, readNumber, scaled } from '../../../shop/foundation/sheets/numbers.ts';
import { openFile } from '../../../shop/foundation/sheets/open.ts';
import { createDatabase } from '../../support/database.ts';
import { catalogIn, fileOf, SHOPIFY, textRow, WOOCOMMERCE, workbook } from './fixtures.ts';

const db = connect(await createDatabase(), 3);
const { load, rows, empty } = catalogIn(db);
const column = async (name: string) => (await rows()).map((row) => row[name]);
const exported = async (kind) => buffer(await exportCatalog(db, await readSettings(db), kind));
beforeEach(async () => void (await empty()));
afterAll(() => db.end());

describe('reading', () => {
  const CLEAN = 'SKU,Name,Price\n007,Crème €,12.50\nA2,Sofa,1299.00\n';

  test.each([
    ['the clean file', CLEAN],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16le', { addBOM: true })],
    ['UTF-16 with no mark', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['a code fence', `\`\`\`csv\n${CLEAN}\`\`\``],
    ['a row of units', CLEAN.replace('\n', '\n,,(£)\n')],
    ['a rule below the headings', CLEAN.replace('\n', '\n---,---,--:\n')],
    ['separate accents', CLEAN.normalize('NFD')],
    ['semicolons and decimal commas', 'SKU;Name;Price\r007;Crème €;12,50\rA2;Sofa;1.299,00'],
    ['signs and spaces', 'price (GBP) | NAME | Item_Code\n£12.50 | "Crème €" | \'007\n1 299 GBP | Sofa | A2'],
    ['a title, blanks and a total', `sep=,\nSpring list\n,,\n${CLEAN.replace('A2', ' \nA2')}Total,,1311.50\n,,\n`],
    ['a later number that settles an earlier', 'SKU;Name;Price;Cost\n007;Crème €;12,500;1\nA2;Sofa;1.299;0,5'],
    [
      'a workbook',
      workbook(
        `${textRow('SKU', 'Name', 'Price')}<row r="4"><c r="A4" t="str"><v>007</v></c><c r="B4" t="s"><v>0</v></c>
        <c r="C4"><f>25/2</f><v>12.499999999999998</v></c></row>${textRow('A2', 'Sofa', '1,299.00')}`,
        '<si><r><t>Crè</t></r><r><t>me €</t></r><rPh><t>krem</t></rPh></si>',
      ),
    ],
  ])('%s gives the clean result', async (_, content) => {
    expect((await load(content)).errors).toBe('');
    expect(await rows()).toMatchObject([
      { sku: '007', name: 'Crème €', price: 1250 },
      { sku: 'A2', name: 'Sofa', price: 129900 },
    ]);
  });

  test('a lone 1,800 is refused unless a locale is given', async () => {
    const file = 'Name;Price\nMug;12\nSofa;1,800\n';
    expect((await load(file)).errors).toMatch(/^Row 3, column "Price": "1,800" is ambiguous: it could be 1800 or 1.8/);
    expect(await rows()).toEqual([]);
    await load(file, { locale: 'en-GB' });
    expect(await column('price')).toEqual([1200, 180000]);
    await load(file, { locale: 'de-DE' });
    expect(await column('price')).toEqual([1200, 180]);
  });

  test('a count of 1,200 can only be whole, but one of 1,000 could be 1', async () => {
    expect((await load('Name;Price;Stock\nMug;5;1,000')).errors).toMatch(/column "Stock".*ambiguous/);
    await load('Name;Price;Stock\nMug;5;1,200');
    expect(await column('stock')).toEqual([1200]);
  });

  test('any amount is read back from how any locale writes it', () => {
    const locales = fc.constantFrom('en-GB', 'en-IN', 'de-DE', 'de-CH', 'fr-FR', 'nl-NL', 'pl-PL', 'sv-SE', 'pt-BR');
    const currencies = fc.constantFrom('GBP', 'EUR', 'CHF', 'PLN', 'SEK', 'BRL');
    const property = fc.property(fc.nat(99_999_999), locales, currencies, (amount, locale, currency) => {
      const written = new Intl.NumberFormat(locale, { style: 'currency', currency }).format(amount / 100);
      expect(scaled(readNumber(written, markOf(locale)).decimal, 2)).toBe(amount);
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  test('another code page is refused until it is named', async () => {
    const file = iconv.encode('Name,Price\nКружка,5\n', 'windows-1251');
    expect((await load(file)).errors).toMatch(/Line 2 is neither UTF-8 nor Western/);
    await load(file, { encoding: 'windows-1251' });
    expect(await column('name')).toEqual(['Кружка']);
  });

  test('unknown or missing headings are mapped by hand', async () => {
    expect((await load('Ding,Geld\nMug,5\n')).errors).toMatch(/No column is headed Name or Price/);
    await load('Ding,Geld,Colour\nMug,5,Red\n', {
      map: [
        ['ding', 'name'],
        ['Geld', 'Price'],
        ['#3', 'attribute'],
      ],
    });
    await load('A1;Cup;12,50\nA2;Sofa;1.299,00', {
      map: [
        ['#1', 'sku'],
        ['#2', 'name'],
        ['#3', 'price'],
      ],
    });
    expect(await column('price')).toEqual([500, 1250, 129900]);
    expect((await rows())[0].attributes).toEqual(['General Colour text Red']);
  });

  test("a workbook's formats give padded codes and dates", async () => {
    const cells = '<c t="str"><v>Mug</v></c><c><v>5</v></c><c s="1"><v>71</v></c><c s="2"><v>47484</v></c>';
    await load(workbook(`${textRow('Name', 'Price', 'SKU', 'Promotion starts')}<row>${cells}</row>`));
    expect(await rows()).toMatchObject([{ sku: '00071', promoFrom: new Date('2030-01-01T00:00Z') }]);
  });

  const good = 'Name,Price,SKU,Stock,Promotion starts,Promotion ends,Department,Supplier\nMug,12.50,,,,,Kitchen,Acme\n';
  test.each([
    [`${good}Cup,"12,50"`, /Row 3, column "Price".*decimal comma/],
    [`${good}Cup,about 5`, /Row 3, column "Price".*not a number/],
    [`${good}Cup,1.299`, /Row 3, column "Price".*more than 2 decimal places/],
    [`${good}Cup,(5.00)`, /Row 3, column "Price".*less than nothing/],
    [`${good}Cup,1000000`, /Row 3, column "Price".*limit/],
    [`${good}\n \n\nCup,x`, /Row 6, column "Price"/],
    [`${good}Cup,`, /Row 3, column "Price".*no price/],
    [`${good},5`, /Row 3, column "Name".*no name/],
    [`${good}#REF!,5`, /Row 3, column "Name".*#REF!/],
    [`${good}${'x'.repeat(256)},5`, /Row 3, column "Name".*255/],
    [`${good}Cup,5,5.01235E+12`, /Row 3, column "SKU".*turned this code into/],
    [`${good}Cup,5,,2.5`, /Row 3, column "Stock".*whole number/],
    [`${good}Cup,5,,,01/02/2030`, /Row 3, column "Promotion starts".*ambiguous/],
    [`${good}Cup,5,,,2030-02-30`, /Row 3, column "Promotion starts".*not a date/],
    [`${good}Cup,5,,,2030-02-03,2030-02-01`, /Row 3, column "Promotion ends".*before it starts/],
    [`${good}"Cup,5\nJug,6`, /Row 3 opens a quote/],
    ['Name,Price\nCup,12,50', /Row 2: .*more cells/],
    ['Name,Price,Price\nCup,1,2', /"Price" \(#2\) and "Price" \(#3\)/],
    ['Name,Price\n', /no rows/],
    [Buffer.concat([Buffer.from('Name,Price\nCrème,1\n'), Buffer.from('Café,2', 'latin1')]), /Line 3 is not UTF-8/],
    [workbook(textRow('Name', 'Price')).subarray(0, 200), /damaged/],
    [workbook(textRow('x'.repeat(3_000_000))), /unpacks to more/],
  ])('bad file %# is refused with its cause, and leaves nothing', async (content, cause) => {
    expect((await load(content)).errors).toMatch(cause);
    expect(
      await db`select from products union all select from departments union all select from suppliers where archived_at is null`,
    ).toHaveLength(0);
  });

  test('a workbook is refused for its unpacked size, declared or not', async () => {
    for (const [size, cause] of [
      [2_000_000_000, /unpacks to more/],
      [10, /damaged/],
    ]) {
      const file = workbook(textRow('Name', 'Price'));
      file.writeUInt32LE(size, file.lastIndexOf('xl/b.xml') - 22);
      expect((await load(file)).errors).toMatch(cause);
    }
  });

  test('the limit is 100 MB', async () => {
    const path = await fileOf('');
    await truncate(path, 100 * 1024 * 1024 + 1);
    await expect(openFile(path)).rejects.toThrow(/larger than 100 MB/);
  });

  test.each([
    ['CSV', () => `Name,Price\n${'a,x\n'.repeat(250_001)}`],
    [
      'a workbook',
      () =>
        workbook(
          textRow('Name', 'Price') +
            Array.from({ length: 250_001 }, (_, i) => `<row><c><v>${i}</v></c></row>`).join(''),
        ),
    ],
  ])('250,001 rows of %s are refused before any is worked on', async (_, file) => {
    const onProgress = vi.fn();
    expect((await load(file(), { onProgress })).errors).toMatch(/^The file has more than 250,000 rows[^\n]*$/);
    expect(onProgress).not.toHaveBeenCalled();
  });

  test('a small workbook cannot stand for a huge one', async () => {
    const text = 'long '.repeat(38_000);
    const headings = textRow('Name', 'Price', 'Description');
    const row = (description: string) => textRow('Mug', 'no price').replace('</row>', `${description}</row>`);
    const shared = (rows: number) =>
      workbook(headings + row('<c t="s"><v>0</v></c>').repeat(rows), `<si><t>${text}</t></si>`);
    const inline = workbook(headings + row(`<c t="str"><v>${text}</v></c>`).repeat(150));
    // No row's own error is reported, so none was worked on.
    for (const file of [shared(600), inline]) expect((await load(file)).errors).toMatch(/^The workbook unpacks[^\n]*$/);
    expect((await load(shared(2))).errors).toMatch(/^Row 2, column "Price"/);
  });
});

describe('formats', () => {
  test("Shopify's export", async () => {
    const report = await load(SHOPIFY, { supplier: 'Loom' });
    expect(report).toMatchObject({ products: 2, variants: 3, created: 2, errors: '' });
    expect(report.warnings).toMatch(/New offers with no cost: 1.*Row 3.*-2 is taken as 0/s);
    expect(await rows()).toMatchObject([
      {
        slug: 'linen-apron',
        variant: 'Small / Blue',
        sku: '0071',
        price: 2800,
        cost: 1150,
        stock: 4,
        supplier: 'Loom',
      },
      { department: 'Aprons', manufacturer: 'Loom & Co', status: 'published', price: 3000, stock: 0 },
      { name: 'Oak spoon', variant: '', sku: null, status: 'draft', cost: 0, stock: null },
    ]);
    expect(await db`select from pictures_to_fetch`).toHaveLength(0);
  });

  test('images are queued once, and compare-at prices become promotions, when asked for', async () => {
    const options = { images: true, map: [['Variant Compare At Price', 'Price before reduction']] };
    await load(SHOPIFY, options);
    await load(SHOPIFY, options);
    expect((await rows())[0]).toMatchObject({ price: 3500, promoPrice: 2800 });
    expect(await db`select url, alt from pictures_to_fetch order by position`).toEqual([
      { url: 'https://pictures.example/apron.jpg', alt: 'Front' },
      { url: 'https://pictures.example/pocket.jpg', alt: '' },
    ]);
  });

  test("WooCommerce's export", async () => {
    expect((await load(WOOCOMMERCE)).warnings).toMatch(/"Breakfast set" is left out.*"Book" is left out/s);
    const [promoFrom, promoUntil] = [new Date('2030-05-31T23:00Z'), new Date('2030-06-30T23:00Z')];
    expect(await rows()).toMatchObject([
      { name: 'Jug', variant: 'Small', stock: 3, featured: true, above: 'Kitchen', department: 'Jugs, pots' },
      { name: 'Jug', variant: 'Large', stock: 0, description: '<p>Pours well.<br />Holds more.</p>' },
      {
        status: 'draft',
        price: 1000,
        promoPrice: 800,
        promoFrom,
        promoUntil,
        attributes: ['General Material text Beech'],
      },
    ]);
  });
});

describe('merging', () => {
  const REPEATS = 'Name,SKU,Price\nMug,,5\nMug,,6\nMug,,6\nCup,A1,7\nJug,A1,8\nJug,A1,8\nJug,A2,9\n';

  test('with missing or repeated SKUs every variant arrives, and a repeat is a warning', async () => {
    expect((await load(REPEATS)).warnings).toMatch(/Row 6, column "SKU": The SKU A1 is repeated from row 5/);
    expect(await column('price')).toEqual([500, 600, 600, 700, 800, 800, 900]);
    expect(await column('slug')).toEqual(['mug', 'mug-2', 'mug-3', 'cup', 'jug', 'jug-2', 'jug-3']);
  });

  test.each([REPEATS, SHOPIFY, WOOCOMMERCE])('file %# twice, even at once, adds nothing', async (file) => {
    const reports = await Promise.all([load(file), load(file)]);
    expect(reports.map(({ created, updated }) => created + updated).sort()).toEqual([0, reports[0].products]);
    expect(await rows()).toHaveLength(reports[0].variants);
  });

  test('any sheet of clashing names, SKUs and suppliers is unchanged by a repeat', async () => {
    const cells = [
      ['Mug', 'mug', 'Jug'],
      ['', 'S', 'L'],
      ['', 'A', 'B'],
      ['5', '6'],
      ['', 'North', 'South'],
    ];
    const sheets = fc.array(fc.tuple(...cells.map((choices) => fc.constantFrom(...choices))), {
      minLength: 2,
      maxLength: 8,
    });
    const property = fc.asyncProperty(sheets, async (lines) => {
      await empty();
      const file = ['Name,Variant,SKU,Price,Supplier,Cost', ...lines.map((line) => [...line, 1])].join('\n');
      expect((await load(file)).errors).toBe('');
      expect(await load(file)).toMatchObject({ created: 0, updated: 0, errors: '' });
      expect(await rows()).toHaveLength(lines.length);
    });
    await fc.assert(property, { seed: 5, numRuns: 20 });
  });

  test('a later file changes only the columns that it has', async () => {
    await load(SHOPIFY, { supplier: 'Loom' });
    const [first, second, third] = await rows();
    const report = await load('SKU,Name,Price,Stock\n0071,Small apron,29,\n0072,Large apron,,9\n');
    expect(report).toMatchObject({ products: 1, created: 0, updated: 1 });
    expect(await rows()).toEqual([{ ...first, price: 2900, priceNow: 2900 }, { ...second, stock: 9 }, third]);
  });

  test('a SKU follows its product through a new name, and a namesake with another SKU is new', async () => {
    await load('SKU,Name,Price\nA1,Mug,5\nA2,Jug,6\n');
    expect((await load('SKU,Name,Price\nA1,Big mug,5\nA3,Jug,7\n')).warnings).toMatch(/"Mug".*renamed "Big mug"/);
    expect(await column('name')).toEqual(['Big mug', 'Jug', 'Jug']);
  });

  test('with no supplier named the products are own stock, and a second supplier adds offers', async () => {
    expect((await load('Name,Price\nMug,5\n')).warnings).toMatch(/No supplier is named.*"Own stock"/);
    await load('Name,Cost\nMug,2\n', { supplier: 'Acme', supplierEmail: 'acme@example.com' });
    expect(await rows()).toMatchObject([
      { supplier: 'Acme', email: 'acme@example.com', cost: 200 },
      { supplier: 'Own stock' },
    ]);
  });

  test('a dry run reports the same, and saves nothing', async () => {
    const dry = await load(SHOPIFY, { dryRun: true, supplier: 'Loom' });
    expect(await db`select from products union all select from suppliers where archived_at is null`).toHaveLength(0);
    expect(await load(SHOPIFY, { supplier: 'Loom' })).toEqual(dry);
  });

  test('a transaction does not look idle while its file is read', () =>
    db.begin(async (tx) => {
      const [{ pid }] = await tx`select pg_backend_pid() as pid`;
      const stop = startHeartbeat(tx, 10);
      const lastQuery = async () => (await db`select query from pg_stat_activity where pid = ${pid}`)[0].query;
      await expect.poll(lastQuery).toContain('heartbeat');
      await stop();
    }));

  test('an import does not wait for, or hold, an offer that it leaves as it is', async () => {
    await load('Name,Price,Stock\nMug,5,1\nJug,6,1\n');
    await db.begin(async (checkout) => {
      await checkout`select from offers order by id limit 1 for no key update`;
      await load('Name,Price,Stock\nMug,7,1\nJug,6,2\n');
    });
    expect(await rows()).toMatchObject([{ price: 700 }, { stock: 2 }]);
  });
});

describe('exporting', () => {
  const AWKWARD = `Handle,Name,Description,Status,Department,Product type,Variant,SKU,Price,Promotional price,Promotion ends,Supplier,Supplier e-mail,Supplier code,Cost,Stock,Lead time,Preference,Attribute: Cups (integer),"Attribute: Weight (decimal, kg)",Attribute: Made (date),Attribute: Pump (yes/no),Attribute: Note
sum,=1+1,<span>Bare</span><script>alert(1)</script>,draft,A \\> B > C,Machine,,-007,5.00,4,2030-01-01T10:30:15.5Z,North,north@example.com,''tis,2,7,3,-1,12,-1.250,2020-02-29,no,@home
sum,,,,,,,-007,5.00,4,2030-01-01T10:30:15.5Z,South,south@example.com,N_x0041_,3,,,,,,,,
sum,,,,,,,-007,5.00,,,South,south@example.com,,1,,,,,,,,
quoted,"''=2 ""x"" <&>",,,,,,,6,,,,,,,,,,,,,,
`;

  test.each(['csv', 'xlsx'])('%s imports again unchanged, here and in an empty shop', async (kind) => {
    for (const file of [AWKWARD, SHOPIFY, WOOCOMMERCE]) expect((await load(file)).errors).toBe('');
    const [before, file] = [await rows(), await exported(kind)];
    expect(before.slice(0, 4)).toMatchObject([
      { name: '=1+1', description: 'Bare', above: 'A > B', code: "'tis", supplier: 'North' },
      { supplier: 'South', promoPrice: 400 },
      { supplier: 'South', promoPrice: null },
      { name: `'=2 "x" <&>`, supplier: null },
    ]);
    expect(before[0].attributes).toHaveLength(5);
    expect(await load(file)).toMatchObject({ products: 6, created: 0, updated: 0, errors: '' });
    expect(await rows()).toEqual(before);
    await empty();
    await load(file);
    expect(await rows()).toEqual([
      ...before.slice(0, 3).map((row) => ({ ...row, description: '<p>Bare</p>' })),
      ...before.slice(3),
    ]);
  });

  test('no cell of an exported sheet can run as a formula', async () => {
    await load(AWKWARD);
    const csv = String(await exported('csv'));
    expect(csv).toContain("sum,'=1+1,");
    expect(csv).not.toMatch(/,"?[=@+]|<script/);
  });

  test('a blanked attribute goes, and a price changed in one of two rows is refused', async () => {
    await load(AWKWARD);
    const csv = String(await exported('csv'));
    expect((await load(csv.replace('5.00', '9.00'))).errors).toMatch(/Row 3.*Row 2 is the same variant/);
    expect(await load(csv.replace(',12,', ',,'))).toMatchObject({ updated: 1 });
    expect((await rows())[0].attributes[0]).toBe('Machine Weight decimal -1.25 kg');
  });
});
