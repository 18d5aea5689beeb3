import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { validateXML } from 'xmllint-wasm';
import type { TestShop } from '../../support/shop.ts';

export const EXAMPLE = /```xml\n(.*?)```/s.exec(readFileSync('docs/integrator/feeds.md', 'utf8'))[1];

export const update = (...entries) => `<catalogUpdate currency="GBP">\n${entries.join('\n')}\n</catalogUpdate>`;

export function feedsOf(shop: TestShop) {
  const ask = (path, headers = { authorization: `Bearer ${shop.api.token}` }, rest = {}) =>
    fetch(`${shop.url}/api/v1/feeds/${path}`, { headers, ...rest });

  /** What libxml2 finds wrong with a document, by the schema that the shop serves to anybody. */
  async function faultsIn(xml, name) {
    const served = async (fileName) => ({ fileName, contents: await (await ask(`schemas/${fileName}`, {})).text() });
    const [schema, preload] = [await served(`${name}.xsd`), await served('google-fields.xsd')];
    return (await validateXML({ xml, schema, preload })).errors.map(({ message }) => message);
  }

  /** A feed, which must be valid. */
  async function read(name, query = '') {
    const response = await ask(`${name}.xml${query}`);
    const xml = await response.text();
    expect([response.status, await faultsIn(xml, name)]).toEqual([200, []]);
    return xml;
  }

  async function post(body, headers = {}) {
    const all = { authorization: `Bearer ${shop.api.token}`, 'content-type': 'application/xml', ...headers };
    const response = await ask('catalog-updates', all, { method: 'POST', body });
    return { status: response.status, headers: response.headers, body: await response.json() };
  }

  return { ask, faultsIn, read, post };
}
