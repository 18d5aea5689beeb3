import { describe, expect, onTestFinished, test } from 'vitest';
import { signedInStaff, signedInSupplier, visitor } from '../../foundation/access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';
import { waybill } from '../../support/command.ts';
import { openShop } from '../../support/shop.ts';
import { fileOf, SHOPIFY } from './fixtures.ts';

const shop = await openShop({ worker: false });
const clerk = await signedInStaff(shop, 'clerk');
const named = async (q: string) => (await shop.api.get(`/products?q=${encodeURIComponent(q)}`)).items;
const cookieOf = ({ cookies }) => [...cookies].map((pair) => pair.join('=')).join('; ');

/** The page of an upload, once its file has been read. */
async function settled(user, path: string) {
  await expect.poll(async () => (await user.get(path)).headers.get('refresh')).toBeNull();
  return user.get(path);
}

async function upload(user, path: string, content) {
  const body = new FormData();
  body.set('file', new Blob([content]), 'list.csv');
  const response = await fetch(shop.url + path, {
    method: 'POST',
    body,
    headers: { cookie: cookieOf(user) },
    redirect: 'manual',
  });
  return settled(user, response.headers.get('location'));
}

async function confirm(user, { path }, fields = {}) {
  await user.post(`${path}/confirmation`, fields);
  return settled(user, path);
}

async function download(user, path: string) {
  return Buffer.from(await (await fetch(shop.url + path, { headers: { cookie: cookieOf(user) } })).arrayBuffer());
}

describe('the office', () => {
  test('previews a file, imports it once when confirmed, and drops it', async () => {
    const preview = await upload(clerk, '/office/imports', SHOPIFY);
    expect(preview.text).toMatch(/Shopify export.*2 new.*Linen apron Small \/ Blue New 0071 £28.00/);
    expect(await named('Linen apron')).toEqual([]);
    await confirm(clerk, preview);
    expect((await confirm(clerk, preview)).text).toMatch(/Your file is imported.*2 new/);
    expect(await named('Linen apron')).toHaveLength(1);
    expect(await shop.db`select from import_chunks`).toHaveLength(0);
    const workbook = await download(clerk, '/office/export/xlsx');
    expect((await upload(clerk, '/office/imports', workbook)).text).toContain('0 new, 0 changed, 2 unchanged');
  });

  test('imports nothing that was not previewed, or by somebody else, or after it is discarded', async () => {
    const preview = await upload(clerk, '/office/imports', 'Name,Price,Other\nUnseen,5,6\n');
    expect((await confirm(clerk, preview, { 'column.1': 'ignore', 'column.2': 'price' })).text).toMatch(
      /Check before.*£6.00/,
    );
    expect((await (await signedInStaff(shop)).post(`${preview.path}/confirmation`)).status).toBe(404);
    await clerk.post(`${preview.path}/discarding`);
    expect((await clerk.post(`${preview.path}/confirmation`)).status).toBe(404);
    expect(await named('Unseen')).toEqual([]);
  });

  test('shows what a price list would change, old beside new', async () => {
    const { variants } = await shop.product({ name: 'Trivet', price: 2000 });
    const { text } = await upload(clerk, '/office/imports', `SKU,Price\n${variants[0].sku},0\n`);
    expect(text).toMatch(
      /Serious warnings.*Trivet – Row 2.*The price is 0.*What would change.*Trivet 2 Price £20.00 £0.00/,
    );
  });

  test("a clerk's file adds no supplier, and nor does that of an owner who has since become a clerk", async () => {
    const file = 'Name,Price,Supplier,Supplier e-mail\nBasin,9,Sideline,me@else.example\n';
    const refused = await upload(clerk, '/office/imports', file);
    expect((await confirm(clerk, refused)).text).toMatch(/cannot be imported.*only an owner can add one/);
    const owner = await signedInStaff(shop);
    const preview = await upload(owner, '/office/imports', file);
    expect(preview.text).toMatch(/Sideline.* is new/);
    await shop.db`update users set role = 'clerk' where id = (select user_id from imports order by id desc limit 1)`;
    expect((await confirm(owner, preview)).text).toContain('only an owner can add one');
    expect(await shop.db`select from suppliers where name = 'Sideline'`).toHaveLength(0);
  });

  test('a script in a description or a name never reaches a page', async () => {
    const file =
      'Handle,Name,Description,Price\nsly,<script>a()</script>,<p onclick=b()>Fine</p><script>c()</script>,5\n';
    const preview = await upload(clerk, '/office/imports', file);
    await confirm(clerk, preview);
    const product = await visitor(shop).get('/products/sly');
    expect(product.html).toContain('<p>Fine</p>');
    for (const { html } of [preview, product]) expect(html).not.toMatch(/<script>|<p onclick/);
  });

  test('unknown headings are mapped in a browser, on accessible pages', async () => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await newPage(browser);
    await page.context().addCookies([...clerk.cookies].map(([name, value]) => ({ name, value, url: shop.url })));
    await page.goto(`${shop.url}/office/imports`);
    await expectAccessible(page);
    await page.getByLabel('File', { exact: true }).setInputFiles(await fileOf('Ding;Geld\nOttoman;1,800\n'));
    await page.getByRole('button', { name: 'Upload and preview' }).click();
    await page.getByLabel('Ding', { exact: true }).selectOption('Name');
    await page.getByLabel('Geld').selectOption('Price');
    await page.getByRole('button', { name: 'Check again' }).click();
    await page.getByText('Row 2, column "Geld": "1,800" is ambiguous').waitFor();
    await page.getByLabel('Locale').selectOption('en-GB');
    await page.getByRole('button', { name: 'Check again' }).click();
    await page.getByText('£1,800.00').waitFor();
    await page.setViewportSize({ width: 360, height: 640 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    await expectAccessible(page);
    await page.getByRole('button', { name: 'Import this file' }).click();
    await page.getByRole('heading', { name: 'Your file is imported' }).waitFor();
    expect((await named('Ottoman'))[0].variants[0].price).toBe(180000);
  });
});

describe("a supplier's stock file", async () => {
  const [own, rival] = [await shop.supplier(), await shop.supplier()];
  const supplier = await signedInSupplier(shop, own);
  const offer = (from, code) => ({ supplierId: from.id, code, cost: 100, stock: 5 });
  const offersOf = async ({ id }) => (await shop.api.get(`/products/${id}`)).variants[0].offers;
  const send = async (content) => confirm(supplier, await upload(supplier, '/extranet/stock', content));

  test("changes its own offers, by its code or the SKU, and nobody else's", async () => {
    const shared = await shop.product({ offers: [offer(own, '0042'), offer(rival, '0042')] });
    const bySku = await shop.product({ offers: [offer(own, null)] });
    const foreign = await shop.product({ offers: [offer(rival, 'R1')] });
    const done = await send(`Offer number;Code;Qty;Cost;Lead time;Price
      ;0042;9;1,50;4 days;1\n;${bySku.variants[0].sku};;2;;1\n${foreign.variants[0].offers[0].id};R1;0;0;0;1`);
    expect(done.text).toMatch(/2 changed.*Row 4: None of your offers has the code R1/);
    expect(await offersOf(shared)).toMatchObject([
      { stock: 9, cost: 150, leadDays: 4 },
      { stock: 5, cost: 100 },
    ]);
    expect(await offersOf(bySku)).toMatchObject([{ stock: 5, cost: 200 }]);
    expect((await shop.api.get(`/products/${foreign.id}`)).variants).toEqual(foreign.variants);
  });

  test('is refused whole for a code that two offers share, which the template tells apart', async () => {
    const twins = [
      await shop.product({ offers: [offer(own, 'TWIN')] }),
      await shop.product({ offers: [offer(own, 'TWIN')] }),
    ];
    await shop.product({ name: 'Not theirs', from: rival });
    expect((await send('Code,Stock\nTWIN,1\n')).text).toContain('Row 2: 2 of your offers have the code TWIN');
    const template = String(await download(supplier, '/extranet/stock/template/csv'));
    expect(template).not.toContain('Not theirs');
    await send(template.replace(/(TWIN.*),5,/, '$1,8,'));
    expect(await Promise.all(twins.map(shop.stockOf))).toEqual([[8], [5]]);
    expect((await send(await download(supplier, '/extranet/stock/template/xlsx'))).text).toMatch(
      /is imported.* 0 changed/,
    );
  });
});

test('the command imports, exports, and refuses in one line', async () => {
  const run = (...args: string[]) => waybill(args, { DATABASE_URL: shop.databaseUrl });
  const path = await fileOf('Ding,Price\nHammock,"1,800"\n');
  const nameless = await run('import', await fileOf('Ding,SKU,Price\nHammock,H1,5\n'));
  expect(nameless.stderr).toMatch(/No product has the SKU H1.*For example: --map "Heading=name"/);
  const refused = await run('import', path, '--map', 'Ding=name');
  expect(refused).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^waybill: .*Row 2.*--locale.*\n$/),
  });
  const { stdout } = await run(
    'import',
    path,
    '--map',
    'Ding=name',
    '--locale',
    'en-GB',
    '--supplier',
    'Ropes',
    '--json',
  );
  expect(JSON.parse(stdout)).toEqual({
    products: 1,
    variants: 1,
    created: 1,
    updated: 0,
    warnings: expect.any(Array),
    errors: [],
  });
  expect((await run('export')).stdout).toMatch(/hammock,Hammock,.*1800\.00.*Ropes/);
});
