import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { expectAccessible, launchBrowser, newPage } from './browser.ts';

const STYLES = { '/faint/page.css': 'p { color: #ddd }', '/sound/page.css': 'p { color: #000 }' };
const PAGE = `<!doctype html><html lang="en"><title>A page</title><link rel="stylesheet" href="page.css">
  <main><h1>A page</h1><p>Some words.</p></main>`;

test("the accessibility check judges each of a visitor's pages afresh, with its own styles", async () => {
  const server = createServer(({ url }, response) => {
    response.setHeader('content-type', url in STYLES ? 'text/css' : 'text/html');
    response.end(STYLES[url] ?? (url === '/sound/unnamed' ? PAGE.replace(' lang="en"', '') : PAGE));
  }).listen(0, '127.0.0.1');
  const [browser] = await Promise.all([launchBrowser(), once(server, 'listening')]);
  onTestFinished(() => browser.close().then(() => void server.close()));
  const page = await newPage(browser, { baseURL: `http://127.0.0.1:${server.address().port}` });
  const faultsAt = (path) =>
    page.goto(path).then(() =>
      expectAccessible(page).then(
        () => [],
        ({ actual }) => actual.map((fault) => fault.split(':')[0]),
      ),
    );

  expect(await faultsAt('/sound/')).toEqual([]);
  expect(await faultsAt('/faint/')).toEqual(['color-contrast']);
  expect(await faultsAt('/sound/unnamed')).toEqual(['html-has-lang']);
  expect(await faultsAt('/sound/')).toEqual([]);
});
