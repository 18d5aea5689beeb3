import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { createDepartment } from '../../../shop/catalog/departments/departments.ts';
import { addPicture } from '../../../shop/catalog/pictures/pictures.ts';
import { createProductType, setAttributes } from '../../../shop/catalog/products/product-types.ts';
import { BATCH, inBatches } from '../../../shop/exchange/feeds/batches.ts';
import { readUpdate } from '../../../shop/exchange/feeds/update-document.ts';
import { element, streamed, writeXml } from '../../../shop/exchange/feeds/xml-writer.ts';
import { createApiToken } from '../../../shop/foundation/access/api-tokens.ts';
import { afterSales } from '../../after-sales/fixtures.ts';
import { expectProblem, operationsOf } from '../../api/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { EXAMPLE, feedsOf, update } from './fixtures.ts';

const shop = await openShop();
const { ask, faultsIn, read, post } = feedsOf(shop);
const { sale, refundReaches } = await afterSales(shop);

const supplier = await shop.api.post('/suppliers', { name: 'Secret Source', email: 'secret@example.com' });
const offers = (stock) => [{ supplierId: supplier.id, code: 'SECRET-1', cost: 76543, stock }];
const kitchen = await createDepartment(shop.db, { name: 'Kitchen' });
const cups = await createDepartment(shop.db, { name: 'Cups & <mugs>', slug: 'cups', parentId: kitchen.id });
const mug = await shop.api.post('/products', {
  name: 'Blue mug',
  departmentId: cups.id,
  variants: [{ sku: 'MUG-1', price: 1000, offers: offers(5) }],
});
const pot = await shop.api.post('/products', {
  name: 'Théière "]]>"',
  description: 'Rings a \u0007 bell',
  manufacturer: 'Potters',
  variants: ['Small', 'Large'].map((name, stock) => ({ name, sku: 'POT', price: 2000, offers: offers(stock) })),
});
await shop.api.post('/products', { name: 'Unready', status: 'draft', variants: [{ price: 1, offers: [] }] });
await shop.db.begin(async (tx) => {
  const attributes = [
    { name: 'Capacity', kind: 'integer', unit: 'ml' },
    { name: 'EAN', kind: 'text' },
  ];
  const type = await createProductType(tx, 'Cup', attributes);
  await setAttributes(tx, mug.id, type.id, { Capacity: 300, EAN: '2000000000008' });
  await addPicture(tx, mug.id, 'A "mug"', [{ width: 400, contentType: 'image/webp', bytes: Buffer.from('x') }]);
});

const all = (xml, pattern) => [...xml.matchAll(pattern)].map((match) => match[1]);
const slugsIn = (xml) => all(xml, /<product id="\d+" slug="([^"]+)"/g);
const stored = () => shop.api.get(`/products/${mug.id}`);
const priced = (price) => `<variant sku="MUG-1"><regularPrice>${price}</regularPrice></variant>`;

describe('the catalog', () => {
  test('has the tree and the published products, and nothing of suppliers', async () => {
    const xml = await read('catalog');
    expect(slugsIn(xml)).toEqual([mug.slug, pot.slug]);
    expect(xml).toMatch(
      /Kitchen<.*<department id="\d+" slug="cups"><name>Cups &amp; &lt;mugs&gt;.*(<\/department>){2}/,
    );
    expect(xml).toContain('<attribute name="Capacity" kind="integer" unit="ml">300</attribute>');
    expect(xml).toContain('Rings a \ufffd bell');
    expect(all(xml, /<availability>(\w+)/g)).toEqual(['in_stock', 'out_of_stock', 'in_stock']);
    expect((await fetch(all(xml, /<picture url="([^"]+)/g)[0])).status).toBe(200);
    expect(xml + (await read('google'))).not.toMatch(/secret|765\.?43|supplier|cost/i);
  });

  test('narrows to a department with those below it, or to a product', async () => {
    expect(slugsIn(await read('catalog', '?department=kitchen'))).toEqual([mug.slug]);
    expect(slugsIn(await read('catalog', `?product=${pot.slug}`))).toEqual([pot.slug]);
    expectProblem(await shop.api.send('GET', '/feeds/catalog.xml?product=unready'), 404, /product was not found/);
    expectProblem(await shop.api.send('GET', '/feeds/catalog.xml?department=attic'), 404, /department was not/);
  });

  test('shows a promotion beside the regular price, to Google too', async () => {
    await post(update(`<variant id="${pot.variants[1].id}"><promoPrice>15</promoPrice></variant>`));
    expect(await read('catalog')).toContain('<price>15.00</price><regularPrice>20.00</regularPrice>');
    const xml = await read('google');
    expect(xml).toContain('<g:price>20.00 GBP</g:price><g:sale_price>15.00 GBP</g:sale_price>');
    expect(all(xml, /<g:item_group_id>([^<]+)/g)).toEqual([`product-${pot.id}`, `product-${pot.id}`]);
    expect(all(xml, /<g:gtin>(\d+)/g)).toEqual(['2000000000008']);
  });

  test('lists each product once over several batches', async () => {
    const { id } = await createDepartment(shop.db, { name: 'Bulk' });
    await shop.db`
      insert into products (slug, name, department_id)
      select 'bulk-' || n, 'Bulk', ${id} from generate_series(1, ${BATCH * 2}::int) n`;
    const expected = Array.from({ length: BATCH * 2 }, (_, n) => `bulk-${n + 1}`);
    expect(slugsIn(await read('catalog', '?department=bulk'))).toEqual(expected);
  });

  test.each([
    ['catalog', '<price>10.00', '<price>ten', /'ten'/],
    ['google', 'in_stock', 'plenty', /'plenty'/],
  ])('a spoilt %s feed fails validation', async (name, right, wrong, cause) => {
    const xml = await (await ask(`${name}.xml?product=blue-mug`)).text();
    expect((await faultsIn(xml.replace(right, wrong), name)).join()).toMatch(cause);
  });
});

describe('the orders', () => {
  test('carry tax, captures, refunds and the numbers of their papers, and are chosen by day', async () => {
    const { number, part, refund } = await sale();
    await refundReaches(await refund(1), 'succeeded');
    const waiting = await shop.order();
    const papers = () => shop.db`select number from invoices where part_id = ${part.id} order by id`;
    await expect.poll(async () => (await papers()).length).toBe(2);
    await shop.db`update orders set placed_at = '2020-06-30 23:30Z' where number = ${number}`;
    const numbers = async (query) => all(await read('orders', query), /<order number="(\d+)/g);

    const xml = await read('orders', '?from=2020-07-01&to=2020-07-01');
    expect(xml).toContain('<tax>2.45</tax><total>16.44</total><capture amount="16.44"');
    expect(xml).toContain('<tax rate="17.5" net="13.99" amount="2.45"/>');
    expect(xml).toMatch(/<refund id="\d+" stage="succeeded"[^>]* amount="3.9[12]"/);
    expect(all(xml, /<(?:invoice|creditNote) number="([^"]+)/g)).toEqual((await papers()).map((each) => each.number));
    expect(await faultsIn(xml.replace('<total>16.44</total>', ''), 'orders')).not.toEqual([]);
    expect(await numbers('?to=2020-06-30')).toEqual([]);
    expect(await numbers('?from=2020-07-02')).toEqual([waiting.number]);
    expect(await numbers('?from=2020-07-02&by=booked')).toEqual([number]);
    expectProblem(await shop.api.send('GET', '/feeds/orders.xml?from=2020-02-02&to=2020-02-01'), 422, /last day/);
  });

  test('that share a moment are each listed once over several batches', async () => {
    const { number } = await shop.order();
    const made = await shop.db`
      insert into orders (email, shipping_address, billing_address, currency, prices_include_tax, total, placed_at)
      select email, shipping_address, billing_address, currency, false, 0, '2019-01-01 12:00:00.000001Z'
      from (select * from orders where number = ${number}) original, generate_series(0, ${BATCH}::int) returning number`;
    const xml = await (await ask('orders.xml?to=2019-12-31')).text();
    expect(all(xml, /<order number="(\d+)/g)).toEqual(made.map(({ number }) => number));
  });
});

describe('access', () => {
  test.each([
    ['catalog:read', [200, 200, 403, 403]],
    ['orders:read', [403, 403, 200, 403]],
    ['catalog:write', [403, 403, 403, 200]],
  ])('%s reaches only its own feeds, as a Basic password too', async (scope, expected) => {
    const token = await createApiToken(shop.db, null, { scopes: [scope] });
    const headers = { authorization: `Basic ${btoa(`anybody:${token}`)}` };
    const answers = await Promise.all(['catalog', 'google', 'orders'].map((name) => ask(`${name}.xml`, headers)));
    await Promise.all(answers.map((answer) => answer.text()));
    expect([...answers, await post(update(), headers)].map(({ status }) => status)).toEqual(expected);
  });

  test('a stranger is asked for a password, and the OpenAPI document says XML', async () => {
    expect((await ask('google.xml', {})).headers.get('www-authenticate')).toContain('Basic');
    const operations = (await operationsOf(shop)).filter(({ path }) => path.startsWith('/feeds'));
    const types = operations.flatMap(({ requestBody, responses }) =>
      Object.keys((requestBody ?? responses[200]).content),
    );
    expect(types).toEqual(Array(4).fill('application/xml'));
  });
});

describe('an update', () => {
  test('the documented example is valid, and is applied', async () => {
    expect(await faultsIn(EXAMPLE, 'catalog-update')).toEqual([]);
    expect(await faultsIn(EXAMPLE.replace('12.50', '12,50'), 'catalog-update')).not.toEqual([]);
    expect((await post(EXAMPLE)).body).toEqual({ products: 1, variants: 1 });
    expect(await stored()).toMatchObject({
      name: 'Blue café mug',
      description: '<p>Holds <b>350 ml</b>.</p>',
      manufacturer: 'Kiln & Co',
      departmentId: cups.id,
    });
    expect(await read('catalog', '?product=blue-mug')).toContain('<price>9.99</price><regularPrice>12.50<');
  });

  test('sets attributes, and an empty element removes a value', async () => {
    const attributes = '<attributes><attribute name="Capacity">350</attribute><attribute name="EAN"/></attributes>';
    const product = `<product id="${mug.id}"><department/>${attributes}</product>`;
    await post(update(product, '<variant sku="MUG-1"><promoPrice/></variant>'));
    const xml = await read('catalog', '?product=blue-mug');
    expect(all(xml, /<attribute [^>]+>([^<]+)/g)).toEqual(['350']);
    expect([xml.includes('<price>12.50<'), (await stored()).departmentId]).toEqual([true, null]);
  });

  test('with faults changes nothing, and names the line of each', async () => {
    const before = await stored();
    const answer = await post(update(priced(77), '<product slug="blue-mug">\n<name/></product>', '<variant sku="X"/>'));
    expect(answer.body.errors).toEqual([
      { field: 'product.name', message: "Line 4, product.name: Enter the product's name" },
      { field: 'variant', message: 'Line 5, variant: No variant has the sku X' },
    ]);
    expect(await stored()).toEqual(before);
  });

  test('is applied once under a key', async () => {
    const key = { 'idempotency-key': 'prices' };
    await post(update(priced(30)), key);
    await post(update(priced(31)));
    expect((await post(update(priced(30)), key)).headers.get('idempotent-replayed')).toBe('true');
    expectProblem(await post(update(priced(32)), key), 422, /different request/);
    expect((await stored()).variants[0].price).toBe(3100);
  });

  test.each([
    ['a DTD', `<!DOCTYPE catalogUpdate [\n<!ENTITY a "1">]>${update(priced('&a;'))}`, /^Line 1: A DTD/],
    ['an entity', update(priced('&nbsp;')), /^Line 2: An entity/],
    ['deep nesting', update('<a>'.repeat(200_000)), /^Line 2: .*nested more than 8/],
    ['too many entries', update(...Array(5001).fill('<variant id="1"/>')), /^Line 5002: .*at most 5000/],
    ['a document cut short', update(priced(1)).slice(0, -5), /not well-formed/],
    ['no document', '', /root|Send a/],
    ['another currency', update().replace('GBP', 'EUR'), /prices are in GBP/],
    ['an unknown field', update('<variant id="1"><cost>1</cost></variant>'), /^Line 2: <variant> has no <cost>/],
    ['an ambiguous amount', update(priced('1.250')), /^Line 2, variant.regularPrice: .*"1.250"/],
    ['a pile of accents', update(`<product slug="a${'\u0301\u0316'.repeat(500_000)}"/>`), /^Line 2: .*30 accents/],
    ['a shared SKU', update('<variant sku="POT"/>'), /both have the sku POT/],
    ['a variant given twice', update(priced(1), priced(2)), /^Line 3, .*already given on line 2/],
    ['an undeclared code page', Buffer.from(EXAMPLE, 'latin1'), /^Line 4: A character is broken/],
    ['UTF-8 under another name', EXAMPLE.replace('UTF-8', 'ISO-8859-1'), /written in UTF-8/],
  ])('refuses %s', async (_, body, cause) => expectProblem(await post(body), 422, cause));

  test('refuses JSON, and more than 4 MiB', async () => {
    expectProblem(await post('{}', { 'content-type': 'application/json' }), 415, /application\/xml/);
    expectProblem(await post(update(' '.repeat(4 * 2 ** 20))), 413, /4 MiB/);
  });

  test.each([
    ['UTF-8', true],
    ['UTF-16LE', true],
    ['UTF-16BE', true],
    ['UTF-16BE', false],
    ['windows-1252', false],
  ])('is read from %s (marked: %s), a byte at a time', async (encoding, addBOM) => {
    const bytes = iconv.encode(EXAMPLE.replace('UTF-8', encoding).replace('café', 'café €'), encoding, { addBOM });
    const { entries } = await readUpdate([...bytes].map((byte) => Buffer.of(byte)));
    expect(entries[0].values.name).toEqual({ line: 4, text: 'Blue café € mug' });
  });
});

describe('the writer', () => {
  test('keeps any text as text', () => {
    const unit = fc.constantFrom(...'a<>&"\']\t\r\n😀\0\v\uffff', '\ud800');
    const property = fc.property(fc.string({ unit, minLength: 1 }), (given) => {
      const heard = [];
      const parser = new SaxesParser();
      parser.on('opentag', ({ attributes }) => heard.push(attributes.b));
      parser.on('text', (piece) => heard.push(piece));
      parser.write(element('a', { b: given }, given).xml).close();
      const kept = [...given].map((one) => (['\0', '\v', '\uffff', '\ud800'].includes(one) ? '\ufffd' : one)).join('');
      expect(heard).toEqual([kept, kept]);
    });
    fc.assert(property, { seed: 1 });
  });

  test('reads no further ahead than its reader, and fails when a batch does', async () => {
    let batches = 0;
    const rows = inBatches(async () => {
      if (++batches === 20) throw new Error('The database has gone');
      return Array(BATCH).fill(element('row', {}, 'x'.repeat(1000)));
    });
    const stream = writeXml(streamed('rows', {}, rows));
    await new Promise((resolve) => stream.once('readable', () => setImmediate(resolve)));
    expect(batches).toBe(1);
    await expect(text(stream)).rejects.toThrow('has gone');
  });
});
