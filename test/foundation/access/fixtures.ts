import { expect, vi } from 'vitest';
import { createUser } from '../../../shop/foundation/access/users.ts';
import { dismissSetUp } from '../../../shop/operations/set-up/set-up.ts';
import { fetchWithCookies } from '../../support/cookies.ts';
import type { TestShop } from '../../support/shop.ts';

export const PASSWORD = 'three unrelated words';

/** Somebody who keeps cookies and follows redirects. Each answer has the `path` that they ended at. */
export function visitor(shop: TestShop, cookies = new Map<string, string>()) {
  async function send(path: string, init: RequestInit = {}) {
    const { status, headers, html } = await fetchWithCookies(cookies, shop.url + path, init);
    const location = headers.get('location');
    if (location) {
      expect(location).toMatch(/^\/[a-z]/);
      return send(location);
    }
    const text = html.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' ');
    return { status, headers, path, html, text };
  }
  const post = (path: string, fields = {}, headers = {}) =>
    send(path, { method: 'POST', body: new URLSearchParams(fields), headers });
  const signIn = (area: string, email: string, rest = {}) =>
    post(`/${area}/sign-in`, { email, password: PASSWORD, ...rest });
  return { cookies, get: (path: string) => send(path), post, signIn };
}

let count = 0;

export async function staffMember(shop: TestShop, role = 'owner') {
  const user = { role, name: `Test ${role} ${++count}`, email: `${role}-${count}@example.com`, password: PASSWORD };
  await Promise.all([createUser(shop.db, user), dismissSetUp(shop.db)]);
  return user;
}

export async function signedInStaff(shop: TestShop, role = 'owner') {
  const [user, client] = [await staffMember(shop, role), visitor(shop)];
  await client.signIn('office', user.email);
  return { ...user, ...client };
}

/** Gets in as a new supplier does: by asking for a link and choosing a password. */
export async function signedInSupplier(shop: TestShop, { email }) {
  const client = visitor(shop);
  await client.post(await passwordLink(shop, 'extranet', email), { password: PASSWORD });
  return client;
}

export async function passwordLink(shop: TestShop, area: string, email: string) {
  await visitor(shop).post(`/${area}/password`, { email });
  return linkMailedTo(shop, email, `/${area}/invitations/`);
}

/** The path of the newest link that begins with `prefix`, once there is one. */
export async function linkMailedTo(shop: TestShop, email: string, prefix: string) {
  const pattern = new RegExp(`${prefix}[\\w/-]+`);
  const newest = async () => (await shop.mailTo(email)).flatMap(({ text }) => pattern.exec(text) ?? []).at(-1);
  return vi.waitUntil(newest, { timeout: 30_000 });
}

export function nextPageOf({ path, html }) {
  const query = /href="([^"]*)" rel="next"/.exec(html)?.[1];
  return query && path.split('?')[0] + query.replaceAll('&amp;', '&');
}
