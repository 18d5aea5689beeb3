import { describe, expect, test } from 'vitest';
import { setAccountArchived } from '../../../shop/foundation/access/accounts.ts';
import { inviteFirstOwner } from '../../../shop/foundation/access/invitations.ts';
import { waybill } from '../../support/command.ts';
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

describe('a new shop', () => {
  test('opens on its checklist, which says how payments and mail stand', () => {
    expect(welcome.path).toBe('/office/set-up');
    expect(welcome.text).toMatch(/Set-up \(7\).*0 of 7 steps.*STRIPE_SECRET_KEY.*SMTP_URL/);
  });

  test('changes to a currency with other decimals only by agreement, and keeps the figures', async () => {
    await shop.api.patch('/settings', { currency: 'JPY' });
    await shop.api.patch('/settings', { currency: 'GBP' });
    const { id } = await shop.product({ price: 1250, cost: 700 });
    const variant = async () => (await shop.api.get(`/products/${id}`)).variants[0];
    await expect(shop.api.patch('/settings', { currency: 'JPY' })).rejects.toThrow('other decimals');
    const asked = await edit(owner, '/office/settings', { currency: 'JPY' });
    expect([asked.status, (await variant()).price]).toEqual([409, 1250]);
    expect(asked.html).toContain('name="keepFigures"');
    await owner.post('/office/settings', { ...fieldsOf(asked), keepFigures: 'true' });
    expect(await variant()).toMatchObject({ price: 13, offers: [{ cost: 7 }] });
    await edit(owner, '/office/settings', { currency: 'GBP', keepFigures: 'true' });
    expect(await variant()).toMatchObject({ price: 1300, offers: [{ cost: 700 }] });
  });

  test('ticks each step off as it is done, and then opens on its orders', async () => {
    const steps = async () => /(\d) of 7 steps/.exec((await owner.get('/office')).text)?.[1];
    expect(await steps()).toBe('2');
    await edit(owner, '/office/settings', { name: 'Lamp Shop', address: '1 Quay\r\nLeeds' });
    await edit(owner, '/office/shipping/new', { name: 'Post', perPart: '3.50' });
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
    await owner.post(`${users}/${id}/archiving`);
    expect((await packer.get('/extranet')).path).toBe('/extranet/sign-in');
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
