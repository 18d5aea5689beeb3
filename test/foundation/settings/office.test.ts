import { describe, expect, onTestFinished, test } from 'vitest';
import { setAccountArchived } from '../../../shop/foundation/access/accounts.ts';
import { WAYBILL } from '../../../shop/foundation/access/actor.ts';
import { inviteFirstOwner } from '../../../shop/foundation/access/invitations.ts';
import { COUNTRY_CODES } from '../../../shop/foundation/addresses/countries.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { knownMigrations, migrate, migrateTo } from '../../../shop/foundation/database/migrate.ts';
import { proposalFor } from '../../../shop/foundation/settings/proposals.ts';
import { readShop, settingsChange } from '../../../shop/foundation/settings/settings.ts';
import { supplierPath } from '../../../shop/orders/parts/links.ts';
import { readPart } from '../../../shop/orders/parts/part.ts';
import { apiClient } from '../../support/api.ts';
import { waybill } from '../../support/command.ts';
import { createEmptyDatabase } from '../../support/database.ts';
import { ADDRESS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { linkMailedTo, PASSWORD, signedInStaff, signedInSupplier, visitor } from '../access/fixtures.ts';
import { edit, fieldsOf, linkTo } from './fixtures.ts';

const shop = await openShop({ worker: false });
const owner = visitor(shop);
const welcome = await owner.post(await inviteFirstOwner(shop.db), {
  name: 'First Owner',
  email: 'first@example.com',
  password: PASSWORD,
});
const pathOf = async (list, name) => linkTo(await owner.get(`/office/${list}`), name);

/** Makes a token on the page. Gives the name of its box on an archiving page, and the status that it gets from the API. */
async function makeToken(user, area, name) {
  const { html } = await user.post(`/${area}/tokens/new`, { name, access: 'owner' });
  const api = apiClient(shop.url, /waybill_[\w-]+/.exec(html)[0]);
  const id = Number(linkTo({ html }, name).split('/').at(-1));
  return { id, box: `keep.${id}`, status: async () => (await api.send('GET', '/parts')).status };
}
const statusesOf = (...tokens) => Promise.all(tokens.map((token) => token.status()));

describe('a new shop', () => {
  test('opens on its checklist, which says how payments and mail stand', () => {
    expect(welcome.path).toBe('/office/set-up');
    expect(welcome.text).toMatch(/Set-up \(7\).*0 of 7 steps.*STRIPE_SECRET_KEY.*SMTP_URL/);
  });

  test.each([
    ['US', 'USD', 'en-US', 'America/New_York', undefined],
    ['DE', 'EUR', 'de-DE', 'Europe/Berlin', 'true'],
    ['AU', 'AUD', 'en-AU', 'Australia/Sydney', 'true'],
    // Its dinar has three decimals.
    ['KW', 'GBP', 'ar-KW', 'Asia/Kuwait', 'true'],
  ])('in %s is proposed %s, %s and %s, and nothing is saved', async (country, ...proposed) => {
    const typed = { country, name: 'Lamp Shop', address: '1 Quay' };
    const pages = [
      await owner.get(`/office/set-up?country=${country}`),
      await owner.post('/office/set-up/details', { ...fieldsOf(welcome), ...typed }),
      await edit(owner, '/office/settings', { ...typed, propose: 'true' }),
    ];
    for (const { currency, locale, timeZone, pricesIncludeTax } of pages.map(fieldsOf))
      expect([currency, locale, timeZone, pricesIncludeTax]).toEqual(proposed);
    expect(await readShop(shop.db)).toMatchObject({ name: 'My shop', country: 'GB', currency: 'GBP' });
  });

  test("keeps its country's proposal when the storefront is switched", async () => {
    const { html } = await owner.get('/office/set-up?country=US');
    const [, action] = /id="storefront" method="post" action="([^"]+)"/.exec(html);
    expect(fieldsOf(await owner.post(action, { hasStorefront: 'false' })).currency).toBe('USD');
    expect(fieldsOf(await owner.post(action, { hasStorefront: 'true' })).currency).toBe('USD');
  });

  test("can take any country's proposal", async () => {
    const proposals = COUNTRY_CODES.map(proposalFor);
    expect(proposals.filter((proposal) => !settingsChange.safeParse(proposal).success)).toEqual([]);
    const zones = new Set((await shop.db`select name from pg_timezone_names`).map(({ name }) => name));
    expect(proposals.filter(({ timeZone }) => timeZone && !zones.has(timeZone))).toEqual([]);
  });

  test('keeps what was typed into a first form that lacks something', async () => {
    const refused = await owner.post('/office/set-up/details', { ...fieldsOf(welcome), name: 'Lamp Shop' });
    expect([refused.status, fieldsOf(refused).name]).toEqual([422, 'Lamp Shop']);
    expect(refused.html).toContain('href="#address"');
  });

  test('changes to a currency with other decimals only by agreement, and keeps the figures', async () => {
    await shop.api.patch('/settings', { currency: 'JPY' });
    await shop.api.patch('/settings', { currency: 'GBP' });
    const { id, supplier } = await shop.product({ price: 1250, cost: 700 });
    await shop.api.patch(`/products/${id}`, { keepsPrices: true });
    await shop.api.patch(`/suppliers/${supplier.id}`, { postage: { perPart: 350 } });
    await shop.api.post('/markup-rules', { supplierId: supplier.id, percent: '50', plus: 200 });
    const variant = async () => (await shop.api.get(`/products/${id}`)).variants[0];
    await expect(shop.api.patch('/settings', { currency: 'JPY' })).rejects.toThrow('other decimals');
    const asked = await edit(owner, '/office/settings', { currency: 'JPY' });
    expect([asked.status, (await variant()).price]).toEqual([409, 1250]);
    expect(asked.html).toContain('name="keepFigures"');
    await owner.post('/office/settings', { ...fieldsOf(asked), keepFigures: 'true' });
    expect(await variant()).toMatchObject({ price: 13, offers: [{ cost: 7 }] });
    expect((await shop.api.get(`/suppliers/${supplier.id}`)).postage).toEqual({ perPart: 4, perItem: 0 });
    expect(await shop.api.all('/markup-rules')).toMatchObject([{ percent: '50', plus: 2 }]);
    await edit(owner, '/office/settings', { currency: 'GBP', keepFigures: 'true' });
    expect(await variant()).toMatchObject({ price: 1300, offers: [{ cost: 700 }] });
  });

  test('ticks each step off as it is done, and then opens on its orders', async () => {
    const steps = async () => /(\d) of 7 steps/.exec((await owner.get('/office')).text)?.[1];
    expect(await steps()).toBe('2');
    await edit(owner, '/office/settings', { name: 'Lamp Shop', address: '1 Quay\r\nLeeds' });
    const added = await edit(owner, '/office/shipping/new?from=set-up', { name: 'Post', perPart: '3.50' });
    expect([added.path, added.text]).toEqual(['/office/set-up', expect.stringContaining('Do you want a club?')]);
    expect((await owner.post('/office/set-up/club', { showsClub: 'false' })).text).not.toContain('Do you want a club?');
    expect((await owner.get('/club')).status).toBe(404);
    await owner.post('/office/set-up/no-tax');
    expect(await steps()).toBe('5');
    for (const id of [1, 2, 3, 4]) await edit(owner, `/office/pages/${id}`, { isPublished: 'true' });
    expect(await steps()).toBe('5');
    await owner.post('/office/pages/5/archiving');
    expect(await steps()).toBe('6');
    await shop.order();
    expect((await owner.get('/office/set-up')).text).toContain('7 of 7');
    expect((await owner.get('/office/orders')).text).not.toContain('Set-up (');
    expect((await edit(owner, '/office/settings', { currency: 'EUR' })).text).toContain('has taken an order');
  });
});

describe('staff', () => {
  test('the last owner who can sign in stays one', async () => {
    await edit(owner, '/office/staff/new', { name: 'Invited', email: 'invited@example.com', role: 'owner' });
    const own = await pathOf('staff', 'First Owner');
    for (const refused of [await edit(owner, own, { role: 'clerk' }), await owner.post(`${own}/archiving`)])
      expect([refused.status, refused.text]).toEqual([409, expect.stringContaining('only owner')]);
  });

  test('of two owners who remove each other at once, one remains', async () => {
    await signedInStaff(shop);
    const both = await shop.db`select id from users where role = 'owner' and password_hash is not null order by id`;
    const archive = (id, isArchived) => shop.db.begin((tx) => setAccountArchived(tx, null, id, isArchived));
    const results = await Promise.allSettled(both.map(({ id }) => archive(id, true)));
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    await archive(both[0].id, false);
    await owner.signIn('office', 'first@example.com');
  });

  test('an invited clerk is promoted at once, archived, and restored signed out', async () => {
    const clerk = visitor(shop);
    await edit(owner, '/office/staff/new', { name: 'New Clerk', email: ' Clerk@Example.com' });
    await clerk.post(await linkMailedTo(shop, 'clerk@example.com', '/office/invitations/'), { password: PASSWORD });
    const path = await pathOf('staff', 'New Clerk');
    expect((await clerk.get(path)).status).toBe(403);
    await edit(owner, path, { role: 'owner' });
    expect((await clerk.get(path)).status).toBe(200);
    await owner.post(`${path}/archiving`);
    expect((await visitor(shop).signIn('office', 'clerk@example.com')).status).toBe(401);
    await owner.post(`${path}/restoration`);
    expect((await clerk.get('/office')).path).toBe('/office/sign-in');
    expect((await clerk.signIn('office', 'clerk@example.com')).status).toBe(200);
  });

  test("archiving lists an owner's tokens, and revokes those that are not kept", async () => {
    const leaver = await signedInStaff(shop);
    const [laptop, kept] = [await makeToken(leaver, 'office', 'Laptop'), await makeToken(leaver, 'office', 'Accounts')];
    const anothers = await makeToken(owner, 'office', 'Warehouse');
    const path = await pathOf('staff', leaver.name);
    const { text } = await owner.get(linkTo(await owner.get(path), 'Archive'));
    expect(text.match(/Keep “\w+”/g)).toEqual(['Keep “Laptop”', 'Keep “Accounts”']);
    const late = await makeToken(leaver, 'office', 'Late');

    await owner.post(`${path}/archiving`, { [kept.box]: 'true' });

    expect(await statusesOf(laptop, late, kept, anothers)).toEqual([401, 401, 200, 200]);
    expect((await owner.get('/office/tokens')).text).toContain(`${leaver.name}, who is archived`);
    await owner.post(`${path}/restoration`);
    expect(await laptop.status()).toBe(401);
  });

  test('an owner who becomes a clerk loses the tokens that are not kept', async () => {
    const demoted = await signedInStaff(shop);
    const [lost, kept] = [await makeToken(demoted, 'office', 'Lost'), await makeToken(demoted, 'office', 'Kept')];
    const path = await pathOf('staff', demoted.name);
    expect((await owner.get(path)).text).toMatch(/If you make them a clerk.*Keep “Lost”/);
    await edit(owner, path, { name: 'Renamed' });
    expect(await statusesOf(lost, kept)).toEqual([200, 200]);
    await edit(owner, path, { role: 'clerk', [kept.box]: 'true' });
    expect(await statusesOf(lost, kept)).toEqual([401, 200]);
  });

  test('a clerk cannot give money up, or change settings or suppliers', async () => {
    const clerk = await signedInStaff(shop, 'clerk');
    const paths = [
      ...['parts/1/write-off', 'refunds/1/bank-payment', 'settings', 'look/logo', 'shipping/new', 'tax/new'],
      ...['pages/1', 'staff/new', 'suppliers/new', 'suppliers/1', 'suppliers/1/users', 'suppliers/1/archiving'],
    ];
    for (const path of paths) expect((await clerk.post(`/office/${path}`)).status, path).toBe(403);
    expect((await clerk.get('/office/suppliers')).status).toBe(200);
  });

  test('the command prints a password link for an owner who is locked out', async () => {
    const { email } = await signedInStaff(shop);
    const run = (address) => waybill(['password-link', address], { DATABASE_URL: shop.databaseUrl });
    const link = (await run(email.toUpperCase())).stdout.trim().replace(shop.url, '');
    expect((await visitor(shop).post(link, { password: 'another long password' })).text).toContain('signed in');
    expect(await run('nobody@example.com')).toMatchObject({ code: 1, stderr: expect.stringContaining(email) });
  });
});

describe('suppliers', () => {
  test('one is added once, and its mistyped address stops being a user', async () => {
    for (const _twice of [1, 2])
      await edit(owner, '/office/suppliers/new', { name: 'Mill', email: 'tpyo@example.com' });
    expect(await shop.db`select from suppliers where name = 'Mill'`).toHaveLength(1);
    const path = await pathOf('suppliers', 'Mill');
    await edit(owner, path, { email: 'mill@example.com' });
    const { text } = await owner.get(`${path}/users`);
    expect(text).toMatch(/mill@example.com No password yet.*tpyo@example.com Archived/);
  });

  test('a second user is invited and archived', async () => {
    const [users, packer] = [`/office/suppliers/${(await shop.supplier()).id}/users`, visitor(shop)];
    await owner.post(users, { name: 'Packer', email: 'packer@example.com' });
    await packer.post(await linkMailedTo(shop, 'packer@example.com', '/extranet/invitations/'), { password: PASSWORD });
    expect((await packer.get('/extranet')).text).toContain('Nothing to confirm');
    const [{ id }] = await shop.db`select id from users where email = 'packer@example.com'`;
    expect((await owner.post(`/office/staff/${id}/archiving`)).status).toBe(404);
    const [own, kept] = [await makeToken(packer, 'extranet', 'Scanner'), await makeToken(packer, 'extranet', 'Stock')];
    expect((await owner.get(`${users}/${id}/archiving`)).text).toMatch(/Keep “Scanner”.*Keep “Stock”/);
    await owner.post(`${users}/${id}/archiving`, { [kept.box]: 'true' });
    expect((await packer.get('/extranet')).path).toBe('/extranet/sign-in');
    expect(await statusesOf(own, kept)).toEqual([401, 200]);
  });

  test.each(['office', 'API'])("archiving in the %s stops a supplier's mailed links and tokens", async (way) => {
    const product = await shop.product();
    const { id } = product.supplier;
    const { part } = await shop.order([product]);
    const link = supplierPath(await readShop(shop.db), await readPart(shop.db, WAYBILL, part.id));
    const user = await signedInSupplier(shop, product.supplier);
    const [lost, kept] = [await makeToken(user, 'extranet', 'Lost'), await makeToken(user, 'extranet', 'Kept')];

    if (way === 'office') {
      expect((await owner.get(`/office/suppliers/${id}/archiving`)).text).toMatch(/Keep “Lost”.*Keep “Kept”/);
      await owner.post(`/office/suppliers/${id}/archiving`, { [kept.box]: 'true' });
    } else {
      expect(await shop.api.all(`/suppliers/${id}/tokens`)).toMatchObject([{ name: 'Lost' }, { id: kept.id }]);
      await expect(shop.api.patch(`/suppliers/${id}`, { keepTokens: [kept.id] })).rejects.toThrow(
        'only when archiving',
      );
      await shop.api.patch(`/suppliers/${id}`, { isArchived: true, keepTokens: [kept.id] });
    }

    const stranger = visitor(shop);
    const answers = [stranger.get(link), stranger.get(`${link}/packing-slip`), stranger.post(`${link}/confirmation`)];
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([404, 404, 404]);
    expect(await statusesOf(lost, kept)).toEqual([401, 401]);
    await shop.api.patch(`/suppliers/${id}`, { isArchived: false });
    expect(await statusesOf(lost, kept)).toEqual([401, 200]);
    expect((await stranger.get(link)).status).toBe(200);
  });

  test('the upgrade finds the maker of each older token, where only one user fits', async () => {
    const db = connect(await createEmptyDatabase(), 1);
    onTestFinished(() => db.end());
    const older = (await knownMigrations('shop')).filter((name) => name < '029');
    await db.begin((tx) => migrateTo(tx, 'shop', older));
    await db.unsafe(`
      insert into suppliers (name, email) values ('One', 'one@example.com'), ('Two', 'two@example.com');
      insert into users (role, supplier_id, name, email) values ('owner', null, 'Ann', 'ann@example.com'),
        ('supplier', 1, 'Bo', 'bo@example.com'), ('supplier', 2, 'Bo', 'bo@example.com'), ('supplier', 2, 'Ann', 'a@example.com');
      insert into api_tokens (token_hash, name, supplier_id, created_by) values
        ('a', '', null, 'Ann'), ('b', '', 2, 'Bo'), ('c', '', 2, 'Ann'), ('d', '', null, 'The command line')`);
    await migrate(db);
    const tokens = await db`select created_by_user_id from api_tokens order by id`;
    expect(tokens.map((token) => token.createdByUserId)).toEqual([1, 3, null, null]);
  });

  test('archiving names the open parts, stops orders, and ends sessions and tokens for good', async () => {
    const product = await shop.product();
    const { part } = await shop.order([product]);
    const [user, api] = [await signedInSupplier(shop, product.supplier), await shop.apiFor(product.supplier)];
    const path = `/office/suppliers/${product.supplier.id}`;
    expect((await owner.get(`${path}/archiving`)).text).toMatch(/1 open part\..*1 variant that nobody else/);
    await owner.post(`${path}/archiving`);
    await expect(shop.order([product])).rejects.toThrow('409');
    await shop.confirm(part);
    expect(linkTo(await owner.get('/office/suppliers?archived=true'), product.supplier.name)).toBe(path);
    await owner.post(`${path}/restoration`);
    await shop.order([product]);
    expect((await user.get('/extranet')).path).toBe('/extranet/sign-in');
    await expect(api.get('/parts')).rejects.toThrow('401');
  });
});

test('a shipping method takes its countries by name or code, and is archived and restored', async () => {
  const add = (countries) => edit(owner, '/office/shipping/new', { name: 'Ferry', perPart: '£4', countries });
  const stored = async () => (await shop.api.all('/shipping-methods')).filter(({ name }) => name === 'Ferry');
  expect((await add('Ireland, Narnia')).text).toContain('“Narnia” is not a country');
  for (const _twice of [1, 2]) await add('ireland, uk; FR');
  expect(await stored()).toMatchObject([{ perPart: 400, perItem: 0, countries: ['FR', 'GB', 'IE'] }]);
  const path = await pathOf('shipping', 'Ferry');
  await edit(owner, path, { countries: '' });
  await owner.post(`${path}/archiving`);
  expect(await stored()).toEqual([]);
  await owner.post(`${path}/restoration`);
  expect(await stored()).toMatchObject([{ countries: null }]);
});

test('a tax rate never replaces another unseen, and an archived one is not charged', async () => {
  const add = (region, rate) => edit(owner, '/office/tax/new', { country: 'US', region, rate });
  const shippingAddress = { ...ADDRESS, country: 'US', region: 'Ny' };
  const total = async () => (await shop.order(undefined, { shippingAddress })).total;
  await add('NY', '8,875 %');
  expect((await add('ny', '4')).text).toContain('already has a rate of 8.875%');
  expect(await total()).toBe(4355);
  const path = await pathOf('tax', 'NY, United States');
  await owner.post(`${path}/archiving`);
  expect(await total()).toBe(4000);
  await add('ny', '4');
  expect([(await owner.post(`${path}/restoration`)).status, await total()]).toEqual([409, 4160]);
});

test('a page is cleaned, and is served and linked only while it is published', async () => {
  await edit(owner, '/office/pages/new', { title: 'Our story', body: '<p>Since May<script>alert(1)</script></p>' });
  const seen = async () => [(await owner.get('/pages/our-story')).status, linkTo(await owner.get('/'), 'Our story')];
  expect((await owner.get('/pages/our-story')).html).toContain('<p>Since May</p>');
  expect(await seen()).toEqual([200, '/pages/our-story']);
  const path = await pathOf('pages', 'Our story');
  expect((await edit(owner, path, { slug: 'terms' })).status).toBe(422);
  await edit(owner, path, { isPublished: '' });
  expect(await seen()).toEqual([404, undefined]);
});

test.each([
  ['settings', 'tagline', 'One', 'Two'],
  ['deadlines', 'returnArrivesWithin.count', '7', '8'],
  ['look', 'buttonColour', '#000001', '#000002'],
  ['suppliers/1', 'name', 'One', 'Two'],
  ['shipping/1', 'perPart', '1.00', '2.00'],
  ['pages/1', 'title', 'One', 'Two'],
])('two people editing %s do not overwrite each other unawares', async (page, field, first, second) => {
  const path = `/office/${page}`;
  const opened = fieldsOf(await owner.get(path));
  await owner.post(path, { ...opened, [field]: first });
  const refused = await owner.post(path, { ...opened, [field]: second });
  expect([refused.status, fieldsOf(await owner.get(path))[field]]).toEqual([409, first]);
  await owner.post(path, fieldsOf(refused));
  expect(fieldsOf(await owner.get(path))[field]).toBe(second);
});
