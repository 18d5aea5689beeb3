import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { DEFAULT_COLOURS, requireReadable } from '../../../shop/foundation/settings/colours.ts';
import { readTheme } from '../../../shop/foundation/theme/theme.ts';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';
import { log, openShop } from '../../support/shop.ts';
import { PASSWORD, signedInStaff } from '../access/fixtures.ts';
import { edit } from './fixtures.ts';

const THEME = {
  'views/storefront/page.eta':
    "<% layout(it.layout, { title: it.page.title }) %><h1><%= it.page.title %></h1><%~ include('./seal') %>",
  'views/storefront/seal.eta': '<p>Sealed by the theme</p>',
  'views/storefront/basket.eta': '<%= it.no.such.thing %>',
  'views/storefront/home.eta': '<% if (true) { %>Never closed',
  'views/storefront/prodcut.eta': 'Misspelt',
  'mail/blocks/table.eta': '<p>Goods, by the theme</p>',
  'mail/owner/placed.eta': '<%= it.no.such.thing %>',
  'static/favicon.svg': '<svg id="own"/>',
  'static/theme.css': ':root { --radius: 0; }',
  '.git/config': '',
};

const themeFolder = await mkdtemp(join(inject('scratch'), 'theme-'));
for (const [name, text] of Object.entries(THEME)) {
  await mkdir(dirname(join(themeFolder, name)), { recursive: true });
  await writeFile(join(themeFolder, name), text);
}
const shop = await openShop({ themeFolder });
const owner = await signedInStaff(shop);

function catchErrors() {
  const errors = vi.spyOn(log, 'error').mockImplementation(() => {});
  onTestFinished(() => errors.mockRestore());
  return () => errors.mock.calls.map(([, message]) => message).join('\n');
}

test('a theme overrides one file at a time, inside our layout', async () => {
  await edit(owner, '/office/pages/1', { isPublished: 'true' });
  expect((await owner.get('/pages/contact')).html).toMatch(/static\/theme.css.*Sealed by the theme.*<footer>/s);
  expect((await owner.get('/static/favicon.svg')).html).toBe(THEME['static/favicon.svg']);
  expect((await owner.get('/static/shop.css')).html).toContain('--accent');
});

test('files that have no effect are named, and a broken template gives way to ours', async () => {
  expect(readTheme(themeFolder).problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('storefront/home.eta does not compile'),
    expect.stringContaining('storefront/prodcut.eta overrides nothing'),
  ]);
  const errors = catchErrors();
  for (const path of ['/', '/basket']) expect((await owner.get(path)).status).toBe(200);
  expect(errors()).toContain('storefront/basket');
});

test("the worker's mail has the theme and the colours, and a broken template holds no order up", async () => {
  const errors = catchErrors();
  await edit(owner, '/office/look', { buttonColour: '#1D4ED8' });
  const { part, email } = await shop.order();
  await shop.reaches(part, 'awaiting_stock');
  expect((await shop.mailTo(email))[0].html).toMatch(/background:#1d4ed8.*Goods, by the theme/s);
  expect([(await shop.mailTo(owner.email)).length, errors()]).toEqual([1, expect.stringContaining('owner/placed')]);
});

test.each([
  ['#767676', 200],
  ['#777777', 422],
  ['red', 422],
])('a button of %s is answered with %i', async (buttonColour, status) => {
  expect((await edit(owner, '/office/look', { buttonColour })).status).toBe(status);
});

test('the shades that a refusal offers are accepted', () => {
  const colour = fc.uint8Array({ minLength: 3, maxLength: 3 }).map((rgb) => `#${Buffer.from(rgb).toString('hex')}`);
  const property = fc.property(
    fc.record({ buttonColour: colour, accentColour: colour, tintColour: colour }),
    (given) => {
      const mended = { ...given };
      try {
        requireReadable(given);
      } catch ({ problems }) {
        for (const { field, message } of problems) mended[field] = message.slice(-7);
      }
      expect(() => requireReadable(mended)).not.toThrow();
    },
  );
  fc.assert(property, { seed: 1, examples: [[DEFAULT_COLOURS]] });
});

test('in a browser, a logo and colours reach the shop and its mail, and the pages are accessible', async () => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await newPage(browser, { baseURL: shop.url, viewport: { width: 360, height: 740 } });
  await page.request.post('/office/sign-in', { form: { email: owner.email, password: PASSWORD } });
  await edit(owner, '/office/look', { buttonColour: '#1d4ed8', accentColour: '#0f766e', tintColour: '#eff6ff' });
  await page.goto('/office/look');
  async function upload(buffer) {
    await page.setInputFiles('#logo', { name: 'logo.png', mimeType: 'image/png', buffer });
    await page.getByRole('button', { name: 'Upload logo' }).click();
    return page.textContent('main');
  }
  expect(await upload(Buffer.from('words'))).toContain('logo.png is not a picture');
  const picture = sharp({ create: { width: 1200, height: 200, channels: 3, background: 'navy' } });
  expect(await upload(await picture.png().toBuffer())).toContain('The logo is saved');
  for (const path of ['/office/look', '/office/set-up', '/office/settings', '/office/pages/2', '/pages/contact']) {
    await page.goto(path);
    await expectAccessible(page);
  }
  expect(await page.evaluate('getComputedStyle(document.querySelector("footer")).backgroundColor')).toBe(
    'rgb(239, 246, 255)',
  );
  expect(await page.evaluate('document.querySelector(".brand img").naturalWidth')).toBe(480);

  const [logo, { id, email }] = [await page.getAttribute('.brand img', 'src'), await shop.supplier()];
  await owner.post(`/office/suppliers/${id}/invitation`);
  expect((await shop.mailTo(email))[0].html).toContain(`src="${shop.url}${logo}" width="240" height="40"`);
  await owner.post('/office/look/logo/removal');
  expect([(await owner.get('/')).html.includes(logo), (await owner.get(logo)).status]).toEqual([false, 200]);
});
