import type { Browser } from 'playwright-core';
import { expect } from 'vitest';
import { expectAccessible, newPage } from './browser.ts';

/** Somebody on a small phone. Every page that they come to must fit it, pass axe and keep to the security policy. */
export async function phone(browser: Browser, shop: { url: string }) {
  const page = await newPage(browser, { baseURL: shop.url, viewport: { width: 360, height: 740 } });
  const violations = [];
  page.on(
    'console',
    (message) => message.text().includes('Content Security Policy') && violations.push(message.text()),
  );
  async function check() {
    await page.waitForLoadState();
    expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBe(360);
    expect(violations).toEqual([]);
    await expectAccessible(page);
  }
  const press = (role, name) => page.getByRole(role, { name }).first().click().then(check);
  return {
    page,
    visit: (path) => page.goto(path).then(check),
    follow: (name) => press('link', name),
    async submit(name, fields = {}) {
      for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).fill(value);
      await press('button', name);
    },
  };
}
