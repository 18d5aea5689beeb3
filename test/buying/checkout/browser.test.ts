import { afterAll, expect, test } from 'vitest';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';

const browser = await launchBrowser();
afterAll(() => browser.close());

async function pageShowing(content) {
  const page = await newPage(browser);
  const body = `<!doctype html><html lang="en"><title>Test</title><main><h1>Test</h1>${content}</main></html>`;
  await page.route('http://127.0.0.1/', (route) => route.fulfill({ body, contentType: 'text/html' }));
  await page.goto('http://127.0.0.1/');
  return page;
}

test('pages run no JavaScript, and axe passes a sound one', async () => {
  const page = await pageShowing('<script>document.title = "Ran"</script>');
  expect(await page.title()).toBe('Test');
  await expectAccessible(page);
});

test('axe finds a field with no label, and faint text', async () => {
  const page = await pageShowing('<input><p style="color: #ccc">Faint</p>');
  const failure = await expectAccessible(page).catch((error) => error);
  expect(failure.actual).toEqual([expect.stringMatching(/^color-contrast/), expect.stringMatching(/^label/)]);
});
