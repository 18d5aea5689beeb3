import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../shop/foundation/package-files.ts';

/** Each import between two files of `shop/`, as the steps of their paths. Biome checks the order of the areas. */
const imports = readdirSync(packageFile('shop'), { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [...readFileSync(packageFile('shop', file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, target]) =>
      [file, posix.join(posix.dirname(file), target)].map((path) => path.split('/')),
    ),
  );

test('shop/ holds the nine areas that the linter knows, and nothing else', () => {
  const { overrides } = JSON.parse(readFileSync(packageFile('biome.json'), 'utf8'));
  const linted = overrides.flatMap(({ includes }) => /^shop\/([a-z-]+)\/\*\*$/.exec(includes[0])?.[1] ?? []);
  expect(linted).toHaveLength(9);
  expect(readdirSync(packageFile('shop')).sort()).toEqual(linted.sort());
});

test('no folders of an area import each other, directly or by way of others', () => {
  // A file that stands beside the folders counts as one.
  let edges = imports
    .filter(([from, to]) => from[0] === to[0] && from[1] !== to[1])
    .map((ends) => ends.map((steps) => steps.slice(0, 2).join('/')));
  expect(edges).toContainEqual(['orders/steps', 'orders/parts']);
  // An import that nothing leads to, or that leads nowhere, is in no cycle. Only cycles outlast their removal.
  for (let before = Number.POSITIVE_INFINITY; edges.length < before; ) {
    before = edges.length;
    const [importers, imported] = [0, 1].map((end) => new Set(edges.map((edge) => edge[end])));
    edges = edges.filter(([from, to]) => imported.has(from) && importers.has(to));
  }
  expect([...new Set(edges.map((edge) => edge.join(' imports ')))]).toEqual([]);
});
