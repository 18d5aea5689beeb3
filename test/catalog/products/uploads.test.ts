import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { publicHttp } from '../../../gateways/public-http.ts';
import { picturesOfProduct } from '../../../shop/catalog/pictures/changes.ts';
import { downloadPictures } from '../../../worker/pictures.ts';
import { signedInStaff, visitor } from '../../foundation/access/fixtures.ts';
import { log, openShop } from '../../support/shop.ts';
import { edit, fieldsOf, onlyLoopback, picture, serve } from './fixtures.ts';

const shop = await openShop({ worker: false });
const clerk = await signedInStaff(shop, 'clerk');
const shopper = visitor(shop);
const at = ({ id }, rest = '') => `/office/products/${id}${rest}`;
const png = async (colour) => new File([await picture({ colour }).png().toBuffer()], `${colour}.png`);

async function upload(path, fields, files) {
  const body = new FormData();
  for (const [name, value] of [...Object.entries(fields), ...files.map((file) => ['pictures', file])])
    body.append(name, value);
  const cookie = [...clerk.cookies].map((pair) => pair.join('=')).join('; ');
  const response = await fetch(shop.url + path, { method: 'POST', body, headers: { cookie }, redirect: 'manual' });
  return { status: response.status, next: response.headers.get('location'), html: await response.text() };
}

test('one form adds a product that can be bought, once however often it is sent', async () => {
  const supplier = await shop.supplier();
  const blank = fieldsOf(await clerk.get('/office/products/new'));
  const fields = {
    ...blank,
    name: 'Teapot',
    price: '24.50',
    supplierId: supplier.id,
    cost: '£9',
    onHand: '7',
  };
  const send = async () => upload('/office/products/new', fields, [await png('red')]);
  const [first, second] = await Promise.all([send(), send()]);
  expect([first.status, second.next]).toEqual([303, first.next]);
  expect((await shop.api.get('/products?q=teapot')).items).toMatchObject([
    { variants: [{ price: 2450, offers: [{ cost: 900, stock: 7, leadDays: 2 }] }] },
  ]);
  expect((await shopper.get('/products/teapot')).html).toMatch(/srcset="\S+ 160w, \S+ 400w, \S+ 800w, \S+ 900w"/);
});

test('a refused form lists every problem, keeps what was typed, and leaves nothing behind', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'waybill-test-'));
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => vi.unstubAllEnvs() && rm(folder, { recursive: true }));
  const { html } = await upload('/office/products/new', { name: 'Kept', price: '1.234', onHand: '-1' }, []);
  for (const field of ['price', 'supplierId', 'cost', 'onHand']) expect(html).toContain(`href="#${field}"`);
  for (const [files, problem] of [
    [[new File(['words'], 'notes.png')], 'notes.png is not a picture'],
    [[new File([Buffer.alloc(20 * 2 ** 20 + 1)], 'big.png')], 'big.png is too large. Choose a file of at most 20 MB'],
    [Array(11).fill(await png('red')), 'Choose at most 10 files'],
  ]) {
    const answer = await upload('/office/products/new', { name: 'Kept', price: '1' }, files);
    expect(answer).toMatchObject({ status: 422, html: expect.stringContaining(problem) });
    expect(fieldsOf(answer).name).toBe('Kept');
  }
  expect((await shop.api.get('/products?q=kept')).items).toEqual([]);
  await expect.poll(() => readdir(folder)).toEqual([]);
});

test('pictures are added once, described, ordered and removed', async () => {
  const product = await shop.product();
  const alts = async () => (await picturesOfProduct(shop.db, product.id)).map(({ alt }) => alt);
  await upload(at(product, '/pictures'), {}, await Promise.all(['red', 'blue', 'red'].map(png)));
  const path = at(product, `/pictures/${(await picturesOfProduct(shop.db, product.id))[1].id}`);
  await edit(clerk, path, { alt: 'Blue' });
  await clerk.post(`${path}/place`, { place: 1 });
  expect(await alts()).toEqual(['Blue', '']);
  await clerk.post(`${path}/removal`);
  expect(await alts()).toEqual(['']);
});

test('downloads keep their order, are retried only if that may help, and failures show on the product', async () => {
  const [product, red, blue] = [await shop.product(), await png('red'), await png('blue')];
  const { url, hits } = await serve(async ({ url }, response) => {
    const file = { '/late': hits.length > 5 && red, '/early': blue }[url];
    response.statusCode = file ? 200 : ({ '/gone': 404, '/page': 200 }[url] ?? 503);
    response.end(file ? Buffer.from(await file.arrayBuffer()) : 'Words');
  });
  const rows = ['late', 'early', 'gone', 'page', 'busy'].map((alt, position) => ({
    productId: product.id,
    url: `${url}/${alt}`,
    alt,
    position,
  }));
  await shop.db`insert into pictures_to_fetch ${shop.db(rows)}`;
  for (let round = 0; round < 6; round++) {
    while (await downloadPictures(shop.db, publicHttp(onlyLoopback), log));
    await shop.db`update pictures_to_fetch set due_at = now()`;
  }
  expect(rows.map(({ alt }) => hits.filter((hit) => hit === `/${alt}`).length)).toEqual([2, 1, 1, 1, 4]);
  expect((await picturesOfProduct(shop.db, product.id)).map(({ alt }) => alt)).toEqual(['late', 'early']);
  const { text, html } = await clerk.get(at(product));
  expect(text).toMatch(/answered 404.*is not a picture.*answered 503/);
  await clerk.post(/formaction="([^"]+retry)"/.exec(html)[1]);
  await downloadPictures(shop.db, publicHttp(), log);
  expect((await clerk.get(at(product))).text).toContain('127.0.0.1 is not a public address');
});

test('moving a picture of what cannot be a product is not found, and leaves no rejection unhandled', async () => {
  const unhandled = vi.fn();
  process.on('unhandledRejection', unhandled);
  onTestFinished(() => void process.off('unhandledRejection', unhandled));
  const place = (id) => clerk.post(at({ id }, '/pictures/1/place'), { place: 1 });
  expect((await place('mug')).status).toBe(404);
  // This one waits for its transaction, by when the first one's would have ended too.
  expect((await place(999_999)).status).toBe(404);
  expect(unhandled).not.toHaveBeenCalled();
});
