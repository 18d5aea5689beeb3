import { beforeEach, describe, expect, test } from 'vitest';
import { inviteFirstOwner } from '../../../shop/foundation/access/invitations.ts';
import { openShop } from '../../support/shop.ts';
import { PASSWORD, passwordLink, signedInStaff, signedInSupplier, staffMember, visitor } from './fixtures.ts';

const shop = await openShop({ worker: false });
const OTHER = 'a different password';

beforeEach(() => shop.db`delete from rate_limits`.then(() => {}));

test('of two links that create the owner, used at once, one works', async () => {
  await shop.db`update users set archived_at = now() where role = 'owner'`;
  const links = [await inviteFirstOwner(shop.db), await inviteFirstOwner(shop.db)];
  expect((await visitor(shop).post(links[0], { name: '', email: 'x', password: 'short' })).status).toBe(422);
  const answers = await Promise.all(
    links.map((link, i) =>
      visitor(shop).post(link, { name: 'Owner', email: `first-${i}@example.com`, password: PASSWORD }),
    ),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 404]);
  expect(answers.map(({ path }) => path)).toContain('/office/set-up');
  expect(await inviteFirstOwner(shop.db)).toBeUndefined();
});

describe('the guard', () => {
  test.each(['/office', '/office/orders', '/office/orders/1001', '/office/mail/1/html', '/office/suppliers'])(
    'sends a stranger from %s to sign in',
    async (path) => expect((await visitor(shop).get(path)).path).toMatch(/^\/office\/sign-in/),
  );

  test('lets no post through, and says so', async () => {
    const { part } = await shop.order();
    for (const area of ['office', 'extranet']) {
      expect((await visitor(shop).post(`/${area}/parts/${part.id}/confirmation`)).text).toContain(
        'nothing was changed',
      );
    }
    expect(await shop.stageOf(part)).toBe('placed');
  });

  test("a supplier's password and session do not open the office", async () => {
    const supplier = await shop.supplier();
    const { cookies } = await signedInSupplier(shop, supplier);
    const client = visitor(shop, new Map([['office_session', cookies.get('extranet_session')]]));
    expect((await client.get('/office')).path).toBe('/office/sign-in');
    expect((await client.signIn('office', supplier.email)).status).toBe(401);
  });

  test.each([
    [
      'has expired',
      (email) => shop.db`update sessions set expires_at = now() from users u where u.id = user_id and email = ${email}`,
    ],
    ['is of an archived user', (email) => shop.db`update users set archived_at = now() where email = ${email}`],
  ])('refuses a session that %s', async (_, spoil) => {
    const owner = await signedInStaff(shop);
    await spoil(owner.email);
    expect((await owner.get('/office')).path).toBe('/office/sign-in');
  });
});

describe('signing in', () => {
  test('returns to the page asked for, and only to a page of the area', async () => {
    const { email } = await staffMember(shop);
    expect((await visitor(shop).get('/office/mail?status=kept')).html).toContain('value="/office/mail?status=kept"');
    const endOf = async (next) => (await visitor(shop).signIn('office', ` ${email.toUpperCase()}`, { next })).path;
    expect(await endOf('/office/mail?status=kept')).toBe('/office/mail?status=kept');
    for (const next of [`${shop.url}/office/mail`, '//127.0.0.1/office/mail', '/office/../basket']) {
      expect(await endOf(next)).toBe('/office/today');
    }
  });

  test('answers a wrong password and an unknown address alike', async () => {
    const { email } = await staffMember(shop);
    const wrong = await visitor(shop).signIn('office', email, { password: OTHER });
    const unknown = await visitor(shop).signIn('office', 'nobody@example.com');
    expect([wrong.status, wrong.text]).toEqual([401, unknown.text]);
    expect(wrong.html).toContain(email);
    expect(wrong.html).not.toContain(OTHER);
  });

  test('is refused after ten wrong tries, for that account alone', async () => {
    const [one, other] = [await staffMember(shop), await staffMember(shop)];
    await Promise.all(Array.from({ length: 10 }, () => visitor(shop).signIn('office', one.email, { password: OTHER })));
    expect((await visitor(shop).signIn('office', one.email)).status).toBe(429);
    expect((await visitor(shop).signIn('office', other.email)).path).toBe('/office/today');
    await shop.db`update rate_limits set resets_at = now()`;
    expect((await visitor(shop).signIn('office', one.email)).path).toBe('/office/today');
  });

  test('signing out ends the session on the server', async () => {
    const owner = await signedInStaff(shop);
    const copy = visitor(shop, new Map(owner.cookies));
    await owner.get('/office/sign-out');
    expect((await copy.get('/office')).path).toBe('/office/today');
    await owner.post('/office/sign-out');
    expect((await copy.get('/office')).path).toBe('/office/sign-in');
  });

  test('one address is staff and two suppliers in one browser', async () => {
    const owner = await signedInStaff(shop);
    const [, second] = [
      await shop.api.post('/suppliers', { name: 'North Depot', email: owner.email }),
      await shop.api.post('/suppliers', { name: 'South Depot', email: owner.email }),
    ];
    const { part } = await shop.order([await shop.product({ from: second })]);
    const first = await owner.post(await passwordLink(shop, 'extranet', owner.email), { password: OTHER });
    expect(first.text).toContain('Switch to South Depot');
    expect((await owner.get(`/extranet/parts/${part.id}`)).status).toBe(404);
    await owner.post(`/extranet/supplier/${second.id}`);
    expect((await owner.get(`/extranet/parts/${part.id}`)).status).toBe(200);
    expect((await owner.post(`/extranet/supplier/${(await shop.supplier()).id}`)).status).toBe(404);
    expect((await owner.get('/office')).path).toBe('/office/today');
    expect((await visitor(shop).signIn('office', owner.email, { password: OTHER })).status).toBe(401);
  });
});

describe('a password link', () => {
  test('is asked for alike by a known and an unknown address, five times at most', async () => {
    const { email } = await shop.supplier();
    const ask = (email) => visitor(shop).post('/extranet/password', { email });
    for (let i = 0; i < 6; i++) {
      const [known, unknown] = [await ask(email), await ask('nobody@example.com')];
      expect([known.status, known.text]).toEqual([i < 5 ? 200 : 429, unknown.text]);
    }
    expect([(await shop.mailTo(email)).length, (await shop.mailTo('nobody@example.com')).length]).toEqual([5, 0]);
  });

  test('outlasts a look and a short password, works once, and shuts the old password out', async () => {
    const owner = await signedInStaff(shop);
    const [older, link] = [
      await passwordLink(shop, 'office', owner.email),
      await passwordLink(shop, 'office', owner.email),
    ];
    expect((await visitor(shop).get(link)).status).toBe(200);
    expect((await visitor(shop).post(link, { password: 'short' })).text).toContain('at least 10 characters');
    expect((await visitor(shop).post(link, { password: OTHER })).path).toBe('/office/today');
    for (const used of [link, older]) expect((await visitor(shop).get(used)).text).toContain('no longer works');
    expect((await owner.get('/office')).path).toBe('/office/sign-in');
    expect((await owner.signIn('office', owner.email)).status).toBe(401);
    expect((await owner.signIn('office', owner.email, { password: OTHER })).status).toBe(200);
  });

  test('works only in its own area, and only until it expires', async () => {
    const link = await passwordLink(shop, 'extranet', (await shop.supplier()).email);
    expect((await visitor(shop).post(link.replace('extranet', 'office'), { password: OTHER })).status).toBe(404);
    await shop.db`update invitations set expires_at = now()`;
    expect((await visitor(shop).post(link, { password: OTHER })).status).toBe(404);
  });
});
