import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { settingsChange } from '../shop/foundation/settings/settings.ts';

const INDEX = 'docs/README.md';
const PAGES = readdirSync('docs', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const MANUAL = ['README.md', 'CONTRIBUTING.md', ...PAGES];
const REPOSITORY_PATH =
  /(?<![\w./-])(?:\.ci|activities|bench|cli|deploy|docs|gateways|shop|test|web|worker|workflows)\/(?:[\w./-]*[\w/])?/g;

test('every relative link leads to a file, and to a heading if it names one', () => {
  const broken = MANUAL.flatMap(linksIn).filter(
    ({ file, anchor }) => !existsSync(file) || (anchor && !anchorsIn(file).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('every repository path that the manual names exists', () => {
  const named = MANUAL.flatMap((page) =>
    Array.from(readFileSync(page, 'utf8').matchAll(REPOSITORY_PATH), ([path]) => ({ page, path })),
  );
  expect(named.filter(({ path }) => !existsSync(path))).toEqual([]);
});

test('the index lists every page', () => {
  const listed = linksIn(INDEX).map(({ file }) => file);
  expect(PAGES.filter((page) => page !== INDEX && !listed.includes(page))).toEqual([]);
});

test("the merchant's pages name no API route, and no setting by its name in the API", () => {
  const settings = Object.keys(settingsChange.shape).filter((name) => /[A-Z]/.test(name));
  const apiTerm = new RegExp(`\`(?:(?:GET|POST|PATCH|DELETE)\\b|(?:${settings.join('|')})\`)`, 'g');
  const terms = PAGES.filter((page) => page.startsWith('docs/merchant/')).flatMap((page) =>
    Array.from(withoutCodeBlocks(page).matchAll(apiTerm), ([term]) => ({ page, term })),
  );
  expect(settings).toContain('stockAnswerWithin');
  expect(terms).toEqual([]);
});

function linksIn(page: string) {
  return Array.from(withoutCodeBlocks(page).matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g), ([, target, anchor]) => ({
    page,
    file: target ? posix.join(posix.dirname(page), target) : page,
    anchor,
  }));
}

/** As GitHub makes them: lower case, with no punctuation, and hyphens for spaces. */
function anchorsIn(page: string) {
  return Array.from(withoutCodeBlocks(page).matchAll(/^#+ (.+)$/gm), ([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function withoutCodeBlocks(page: string) {
  return readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');
}
