import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { writeMail } from '../../../shop/foundation/mail/mail.ts';
import { templatesOf, themedTemplates } from '../../../shop/foundation/theme/templates.ts';
import { ORIGINALS, readTheme } from '../../../shop/foundation/theme/theme.ts';
import { takeMissingFields } from '../../support/template-fields.ts';

const views = templatesOf('views');
const shop = { name: 'Shop', address: '', logo: null, locale: 'en-GB', currency: 'GBP', timeZone: 'UTC' };
const format = formatFor(shop);

beforeEach(() => void vi.spyOn(console, 'error').mockImplementation(() => {}));
afterEach(() => void vi.restoreAllMocks());

/** Also takes the error from those that would fail this test when it ends. */
function expectMissing(render: () => unknown, template: string, field: string) {
  const message = `The template ${template} read ${field}, which it was not given`;
  expect(render).toThrow(message);
  expect(takeMissingFields().map((error) => error.message)).toEqual([message]);
}

test('a template that reads a field which it was not given throws', () => {
  expectMissing(() => views.render('shared/tag', { state: 'sent' }), '/shared/tag.eta', 'it.text');
});

test('so does one that reads it from an object, a row of a list or a value of a Map', () => {
  const empty = { heading: 'Nothing' };
  expectMissing(() => views.render('shared/empty', { empty }), '/shared/empty.eta', 'it.empty.text');

  const lines = [{ nmae: 'Kettle' }];
  expectMissing(
    () => views.render('extranet/goods', { part: { lines } }),
    '/extranet/goods.eta',
    'it.part.lines[0].name',
  );

  const afterSales = new Map([[7, { returns: [{}], invoices: [], canReturnUntil: null }]]);
  expectMissing(
    () => views.render('storefront/partials/after-sales', { part: { id: 7 }, format, path: '/', afterSales }),
    '/storefront/partials/after-sales.eta',
    'it.afterSales.get(7).returns[0].reference',
  );
});

test('a partial is named with the template that includes it', () => {
  expectMissing(
    () => views.render('shared/filters', { path: '/', fields: [{ name: 'q' }] }),
    '/shared/field.eta (within /shared/filters.eta)',
    'it.fields[0].label',
  );
});

test('mail is checked too', () => {
  const letter = { template: 'account/order-link', data: { number: '1001' } };
  expectMissing(() => writeMail(shop, letter), '/blocks/button.eta (within /account/order-link.eta)', 'it.link');
});

test('a field that is undefined or null is given', () => {
  expect(views.render('shared/notice', { notice: undefined })).toBe('');
  expect(views.render('shared/notice', { notice: null })).toBe('');
});

test('a template can do without the fields that it declares optional, and no others', () => {
  const data = { action: '/', name: 'Kettle', place: 1 };
  expect(views.render('shared/move', { ...data, count: 2 })).toContain('Down');
  expectMissing(() => views.render('shared/move', data), '/shared/move.eta', 'it.count');
});

test("a theme's own templates are not checked", () => {
  const themed = templatesOf('views', new Map([['views/shared/tag.eta', "<%= it.colour ?? 'plain' %>"]]));
  expect(themed.render('shared/tag', {})).toBe('plain');
});

test('an error that something catches is kept, to fail the test when it ends', () => {
  const theme = { ...readTheme(), templates: new Map([['views/shared/tag.eta', '<%= it.text %>']]) };
  const themed = themedTemplates('views', theme, () => {});
  expect(() => themed.render('shared/notice', {})).toThrow();
  expect(takeMissingFields()).toEqual([expect.objectContaining({ message: expect.stringContaining('it.notice') })]);
});

test('no template declares a field optional that it does not mention again', () => {
  const files = [ORIGINALS.views, ORIGINALS.mail].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  const unused = files
    .filter((file) => file.endsWith('.eta'))
    .flatMap((file) => {
      const [, declared = '', rest = ''] = /Optional: (.+?) \*\/(.*)/s.exec(readFileSync(file, 'utf8')) ?? [];
      const fields = declared.match(/\w+(?=,|$)/g) ?? [];
      return fields.filter((field) => !new RegExp(`\\b${field}\\b`).test(rest)).map((field) => `${file}: ${field}`);
    });
  expect(unused).toEqual([]);
});
